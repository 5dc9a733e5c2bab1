// The arguments that keep accesses apart, in words. They are listed under the names of their functions, and one that is
// not listed is called by that name, so a new sieve, refutation or prover shows in an explanation from the start.

const WORDS: Record<string, string> = {
  bothAtomic: 'both accesses are atomic',
  commonLock: 'both accesses hold one lock, or are in one critical section',
  commonSpinLock: 'both accesses hold one spin lock',
  initialisedOnce: 'only the first thread to take the lock writes, and the others wait for it',
  differentPhases: 'a barrier lies between the accesses',
  inOtherPhases: 'a barrier lies between the accesses',
  sameThread: 'one thread makes both accesses',
  onOneThread: 'one thread makes both accesses',
  taskOrder: 'a wait or a dependence orders the tasks',
  unorderedTasks: 'a wait or a dependence orders the tasks',
  orderedIterations: "'ordered' puts the iterations in order",
  signalOrder: 'a flag, or a lock that is handed over, orders the accesses',
  smallTeamProtocol: "the threads' own protocol orders the accesses",
  referenceCounts: "the device's reference counts order the copies",
  copiedOutLater: 'the last value is only copied out once the other access is done',
  atOtherOffsets: 'the accesses are to different members or constant subscripts',
  rangesMeet: 'the accesses are to different members or constant subscripts',
  inSeparateSlots: 'each iteration has its own elements',
  ownSlots: 'each iteration or thread has its own subscripts',
  fetchAndAdd: 'an atomic counter gives out each number once',
  swappedPointers: 'the pointers are only swapped among themselves, and so stay apart',
};

/** The sieve only passes on what a prover says, and what the histories of values give is listed among the facts. */
const SILENT = ['inOneClass', 'histories'];

export function inWords(name: string): string | undefined {
  // A bundler numbers functions whose names clash.
  const own = name.replace(/\d+$/, '');
  if (SILENT.includes(own)) return undefined;
  return Object.hasOwn(WORDS, own) ? WORDS[own] : own.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}
