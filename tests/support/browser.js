// Drives a headless Chromium through its DevTools protocol, over a pipe. It opens files, and can reach no network.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { folderWith, which } from './ompcheck.js';

const FLAGS = [
  '--headless', '--disable-gpu', '--no-first-run', '--disable-background-networking', '--disable-component-update',
  '--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND', '--remote-debugging-pipe',
  // Chromium does not start as root with its sandbox.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** Resolves to the one page of a new browser. */
export async function openBrowser() {
  const child = spawn(which('chromium', 'chromium-browser'), [...FLAGS, `--user-data-dir=${folderWith()}`], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'], timeout: 300_000,
  });
  const waiting = new Map();
  const errors = [];
  let unread = '';
  child.stdio[4].setEncoding('utf8').on('data', (text) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop();
    for (const { id, method, params, result, error } of messages.map((message) => JSON.parse(message))) {
      if (method === 'Runtime.exceptionThrown') errors.push(params.exceptionDetails.exception?.description);
      waiting.get(id ?? method)?.[error ? 'reject' : 'resolve'](error ? new Error(error.message) : result);
    }
  });
  child.on('exit', () => waiting.forEach(({ reject }) => reject(new Error('the browser has ended'))));
  const next = (key) => new Promise((resolve, reject) => waiting.set(key, { resolve, reject }));
  let requests = 0;
  const request = (method, params, sessionId) => {
    child.stdio[3].write(`${JSON.stringify({ id: ++requests, method, params, sessionId })}\0`);
    return next(requests);
  };

  const { targetId } = await request('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await request('Target.attachToTarget', { targetId, flatten: true });
  const send = (method, params) => request(method, params, sessionId);
  await Promise.all([send('Page.enable'), send('Runtime.enable')]);

  /** Runs the function in the page, and resolves to what it returns. */
  async function evaluate(code, ...args) {
    const expression = `(${code})(...${JSON.stringify(args)})`;
    const answer = await send('Runtime.evaluate', { expression, returnByValue: true, awaitPromise: true });
    if (answer.exceptionDetails) throw new Error(answer.exceptionDetails.exception.description);
    return answer.result.value;
  }
  const settle = () => evaluate('() => new Promise((done) => setTimeout(() => requestAnimationFrame(done)))');
  const until = (event, method, params) => Promise.all([next(event), send(method, params)]).then(settle);

  return {
    errors,
    evaluate,
    /** As in a new tab, even if only the part after the `#` differs. */
    async open(url) {
      for (const step of ['about:blank', url]) await until('Page.loadEventFired', 'Page.navigate', { url: step });
    },
    reload: () => until('Page.loadEventFired', 'Page.reload'),
    back: () => until('Page.navigatedWithinDocument', 'Runtime.evaluate', { expression: 'history.back()' }),
    resize: (width, height) =>
      send('Emulation.setDeviceMetricsOverride', { width, height, deviceScaleFactor: 1, mobile: false }),
    async click(selector) {
      const { x, y } = await evaluate(`(selector) => {
        const node = document.querySelector(selector);
        node.scrollIntoView({ block: 'center' });
        const [{ x, y }] = node.getClientRects();
        return { x: x + 4, y: y + 4 };
      }`, selector);
      for (const type of ['mousePressed', 'mouseReleased']) {
        await send('Input.dispatchMouseEvent', { type, x, y, button: 'left', clickCount: 1 });
      }
      await settle();
    },
    async type(text) {
      for (const letter of text) await send('Input.insertText', { text: letter });
    },
    screenshot: async () => Buffer.from((await send('Page.captureScreenshot')).data, 'base64'),
    async close() {
      request('Browser.close').catch(() => {});
      await once(child, 'exit');
    },
  };
}
