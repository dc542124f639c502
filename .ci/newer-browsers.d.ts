// What the console uses, and Debian 12's TypeScript 4.8 does not know yet.

interface WakeLockSentinel { readonly released: boolean; release(): Promise<void> }
interface Navigator { readonly wakeLock: { request(type?: "screen"): Promise<WakeLockSentinel> } }
interface RequestInit { priority?: "high" | "low" | "auto" }
interface Array<T> { toReversed(): T[] }
