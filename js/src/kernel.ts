/**
 * The one adapter to the widget's model, and so to the Python kernel.
 *
 * Traits are values that both sides share. Requests are messages, each with a ticket that its answer repeats. Python
 * does long work in slices, one for each "tick" request, so this class goes on ticking while work is pending.
 */

import type { AnyModel } from "@anywidget/types";
import { html, unique } from "./dom";
import type { Request, Traits } from "./types";

/** "silent" means that an answer is overdue, and "lost" that the connection has closed. */
export type Contact = "live" | "silent" | "lost";

/** Background work waits until the controls have rested this long, in milliseconds. */
const REST = 120;
/** After this many milliseconds with no answer, the kernel counts as silent. */
const SILENCE = 4000;

/** The milliseconds for which a downloaded file's address stays valid. */
const DOWNLOAD_LIFETIME = 60_000;

export class Kernel {
  contact: Contact = "live";
  onContact: () => void = () => {};
  private readonly name = unique();
  /** The function that resolves the promise of each unanswered request, by ticket and oldest first. */
  private readonly waiting = new Map<string, (answer: unknown) => void>();
  private readonly watchers: (() => void)[] = [];
  private readonly cleanups: (() => void)[] = [];
  private requests = 0;
  private ticking = false;
  private restUntil = 0;
  private tickTimer?: number;
  private silenceTimer?: number;

  constructor(private readonly model: AnyModel<Traits & { comm_live?: boolean }>) {
    this.listen("msg:custom", (message, buffers) => this.receive(message, buffers));
    this.listen("comm_live_update", () => this.setContact("lost"));
    this.listen("comm:close", () => this.setContact("lost"));
    this.listen("change:_activity", () => this.tickIfPending());
    // The first tick also finds out whether a kernel is there.
    this.tickSoon(REST);
  }

  /** Read a trait. With no kernel answering, return what the picture was drawn with, whatever was asked since. */
  get<K extends keyof Traits>(name: K): Traits[K] {
    const applied = this.contact === "live" ? undefined : this.model.get("_applied")[name];
    return applied === undefined ? this.model.get(name) : (applied as Traits[K]);
  }

  /** Change a trait. With no kernel answering, the controls are drawn again, which puts them back. */
  set<K extends keyof Traits>(name: K, value: Traits[K]): void {
    if (this.contact !== "lost") {
      (this.model as AnyModel).set(name, value);
      this.restUntil = performance.now() + REST;
      this.guarded(() => this.model.save_changes());
      this.tickSoon(REST);
    }
    if (this.contact !== "live") this.redraw();
  }

  /** Call now, and whenever one of the traits changes. */
  watch(names: (keyof Traits)[], callback: () => void): void {
    // Traits that change in one message are all set before the first is announced, so one call serves them.
    let seen = names.map((name) => this.model.get(name));
    const changed = () => {
      const before = seen;
      const now = names.map((name) => this.model.get(name));
      seen = now;
      if (now.some((value, i) => value !== before[i])) callback();
    };
    for (const name of names) this.listen(`change:${name}`, changed);
    this.watchers.push(callback);
    callback();
  }

  private redraw(): void {
    for (const watcher of this.watchers) watcher();
  }

  /** Send a request. The promise gives its answer, or undefined if that was lost. */
  ask(request: Request, buffers: ArrayBuffer[] = []): Promise<unknown> {
    const ticket = `${this.name}-${this.requests++}`;
    if (!this.waiting.size) this.expectAnswer();
    return new Promise((resolve) => {
      this.waiting.set(ticket, resolve);
      this.guarded(() => this.model.send({ ...request, ticket }, undefined, buffers));
    });
  }

  /** Stop listening and ticking, when the widget leaves the page. */
  close(): void {
    for (const cleanup of this.cleanups) cleanup();
    clearTimeout(this.tickTimer);
    clearTimeout(this.silenceTimer);
  }

  // biome-ignore lint/suspicious/noExplicitAny: each event has arguments of its own
  private listen(event: string, callback: (...values: any[]) => void): void {
    this.model.on(event, callback);
    this.cleanups.push(() => this.model.off(event, callback));
  }

  /** Send something, and take a failure to mean that the connection is lost. */
  private guarded(send: () => void): void {
    try {
      send();
    } catch {
      this.setContact("lost");
    }
  }

  /** Take a message from Python: the answer to a request, or a file to download for one of this view's requests. */
  private receive(
    message: { ticket?: string; answer?: unknown; download?: string; for?: string },
    buffers: DataView[],
  ) {
    if (message.download && message.for?.startsWith(this.name)) download(message.download, buffers);
    // Answers come in order, so any earlier request that still waits has lost its own, as under a rate limit.
    const position = [...this.waiting.keys()].indexOf(message.ticket ?? ""); // -1 if this view did not ask.
    const answered = [...this.waiting].slice(0, position + 1);
    for (const [ticket] of answered) this.waiting.delete(ticket);
    // Where an answer was lost, a change of a trait may have been too.
    if (answered.length > 1) this.ask({ do: "resync" });
    this.setContact("live");
    if (this.waiting.size) this.expectAnswer();
    else clearTimeout(this.silenceTimer);
    for (const [ticket, resolve] of answered) resolve(ticket === message.ticket ? message.answer : undefined);
  }

  /** Start the wait after which the kernel counts as silent. */
  private expectAnswer(): void {
    clearTimeout(this.silenceTimer);
    this.silenceTimer = setTimeout(() => {
      if (this.contact !== "live") return;
      this.setContact("silent");
      this.tickSoon(0); // once, in case it was only the answer that was lost
    }, SILENCE);
  }

  private setContact(contact: Contact): void {
    if (contact === this.contact) return;
    this.contact = contact;
    this.onContact();
    this.redraw();
  }

  /** Ask for the next slice of work, if any is left: at once if the user waits for it, and otherwise after a rest. */
  private tickIfPending(): void {
    const { pending, busy } = this.get("_activity");
    if (pending) this.tickSoon(busy ? 0 : this.restUntil - performance.now());
  }

  /** Ask for a slice of work after a delay in milliseconds. This replaces any tick that was planned. */
  private tickSoon(delay: number): void {
    clearTimeout(this.tickTimer);
    this.tickTimer = setTimeout(async () => {
      // One at a time, so that a stop never queues behind many.
      if (this.ticking && this.contact === "live") return;
      this.ticking = true;
      await this.ask({ do: "tick" });
      this.ticking = false;
      this.tickIfPending();
    }, delay);
  }
}

/** Have the browser save bytes as a file. */
function download(name: string, buffers: DataView[]): void {
  const address = URL.createObjectURL(new Blob(buffers as BlobPart[]));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), DOWNLOAD_LIFETIME);
}
