// Fetches isl's release tarball: from ISL_SOURCE, else Debian's source package, else upstream. Wherever it comes from,
// it must have the pinned checksum.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const ISL_VERSION = '0.25';
export const ISL_SHA256 = 'be7b210647ccadf90a2f0b000fca11a4d40546374a850db67adb32fad4b230d9';
const UPSTREAM = `https://libisl.sourceforge.io/isl-${ISL_VERSION}.tar.xz`;
/** The Debian release whose source package `isl` is this version. */
const DEBIAN_SUITE = 'bookworm';

function verified(bytes, origin) {
  const found = createHash('sha256').update(bytes).digest('hex');
  if (found === ISL_SHA256) return bytes;
  throw new Error(`${origin} is not isl-${ISL_VERSION}.tar.xz: its sha256 is ${found}, not ${ISL_SHA256}`);
}

async function fromPathOrUrl(place) {
  if (!/^https?:/.test(place)) return verified(readFileSync(place.startsWith('file:') ? new URL(place) : place), place);
  const response = await fetch(place, { signal: AbortSignal.timeout(120_000) });
  if (!response.ok) throw new Error(`${place} answered ${response.status}`);
  return verified(Buffer.from(await response.arrayBuffer()), place);
}

/** The Debian mirror that this machine's apt already uses, in either format of its source lists. */
function debianMirror() {
  const folder = '/etc/apt/sources.list.d';
  const parts = existsSync(folder) ? readdirSync(folder).filter((name) => /\.(list|sources)$/.test(name)) : [];
  for (const list of ['/etc/apt/sources.list', ...parts.map((name) => join(folder, name))].filter(existsSync)) {
    const mirror = /^(?:deb\s+(?:\[[^\]]*\]\s*)?|URIs:\s*)(\S+\/debian(?:\.list)?)\/?(?:\s|$)/m
      .exec(readFileSync(list, 'utf8'));
    if (mirror) return mirror[1];
  }
  throw new Error('apt names no Debian mirror on this machine');
}

/** Uses a source list and state folders of its own, so it needs no root and changes nothing in the system's apt. */
function fromDebian(scratch) {
  const folder = join(scratch, 'apt');
  for (const name of ['lists/partial', 'cache', 'parts']) mkdirSync(join(folder, name), { recursive: true });
  const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
  const signed = existsSync(keyring) ? `[signed-by=${keyring}] ` : '';
  writeFileSync(join(folder, 'sources.list'), `deb-src ${signed}${debianMirror()} ${DEBIAN_SUITE} main\n`);
  const settings = [
    `Dir::Etc::SourceList=${join(folder, 'sources.list')}`, `Dir::Etc::SourceParts=${join(folder, 'parts')}`,
    `Dir::State::Lists=${join(folder, 'lists')}`, `Dir::Cache=${join(folder, 'cache')}`, 'Acquire::Languages=none',
  ].flatMap((setting) => ['-o', setting]);
  for (const command of [['update'], ['source', '--download-only', 'isl']]) {
    execFileSync('apt-get', ['-qq', ...settings, ...command], { cwd: folder, stdio: 'pipe', timeout: 300_000 });
  }
  return verified(readFileSync(join(folder, `isl_${ISL_VERSION}.orig.tar.xz`)), "Debian's source package");
}

/** The bytes of the tarball. `scratch` is an empty folder that the caller removes. */
export async function fetchSource(scratch) {
  if (process.env.ISL_SOURCE) return fromPathOrUrl(process.env.ISL_SOURCE);
  const failures = [];
  const origins = { "Debian's source package": () => fromDebian(scratch), upstream: () => fromPathOrUrl(UPSTREAM) };
  for (const [name, get] of Object.entries(origins)) {
    try {
      return await get();
    } catch (error) {
      failures.push(`  ${name}: ${String(error.stderr ?? '').trim() || error.message}`);
    }
  }
  throw new Error(`cannot get isl's source:\n${failures.join('\n')}\nDownload ${UPSTREAM} and set ISL_SOURCE to it.`);
}
