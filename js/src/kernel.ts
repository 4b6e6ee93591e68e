/** The one adapter to the widget's model: traits, requests, and the asking for slices of work. */

import type { AnyModel } from "@anywidget/types";
import { html, unique } from "./dom";
import type { Request, Traits } from "./types";

export type Contact = "live" | "silent" | "lost";

/** Background work waits until the controls have rested this long, in milliseconds. */
const REST = 120;
const SILENCE = 4000;

export class Kernel {
  contact: Contact = "live";
  onContact: () => void = () => {};
  private readonly name = unique();
  private readonly waiting = new Map<string, (answer: unknown) => void>();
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
    this.listen("change:_activity", () => this.goOn());
    // The first tick also finds out whether a kernel is there.
    this.tickSoon(REST);
  }

  get<K extends keyof Traits>(name: K): Traits[K] {
    return this.model.get(name);
  }

  set<K extends keyof Traits>(name: K, value: Traits[K]): void {
    (this.model as AnyModel).set(name, value);
    this.restUntil = performance.now() + REST;
    this.guarded(() => this.model.save_changes());
    this.tickSoon(REST);
  }

  /** Call now, and whenever one of the traits changes. */
  watch(names: (keyof Traits)[], callback: () => void): void {
    for (const name of names) this.listen(`change:${name}`, callback);
    callback();
  }

  ask(request: Request, buffers: ArrayBuffer[] = []): Promise<unknown> {
    const ticket = `${this.name}-${this.requests++}`;
    if (!this.waiting.size) this.expectAnswer();
    return new Promise((resolve) => {
      this.waiting.set(ticket, resolve);
      this.guarded(() => this.model.send({ ...request, ticket }, undefined, buffers));
    });
  }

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

  private guarded(send: () => void): void {
    try {
      send();
    } catch {
      this.setContact("lost");
    }
  }

  private receive(
    message: { ticket?: string; answer?: unknown; download?: string; for?: string },
    buffers: DataView[],
  ) {
    if (message.download && message.for?.startsWith(this.name)) download(message.download, buffers);
    const resolve = this.waiting.get(message.ticket ?? "");
    this.waiting.delete(message.ticket ?? "");
    this.setContact("live");
    if (this.waiting.size) this.expectAnswer();
    else clearTimeout(this.silenceTimer);
    resolve?.(message.answer);
  }

  private expectAnswer(): void {
    clearTimeout(this.silenceTimer);
    this.silenceTimer = setTimeout(() => this.contact === "live" && this.setContact("silent"), SILENCE);
  }

  private setContact(contact: Contact): void {
    if (contact === this.contact) return;
    this.contact = contact;
    this.onContact();
  }

  private goOn(): void {
    const { pending, busy } = this.get("_activity");
    if (pending) this.tickSoon(busy ? 0 : this.restUntil - performance.now());
  }

  private tickSoon(delay: number): void {
    clearTimeout(this.tickTimer);
    this.tickTimer = setTimeout(async () => {
      // One at a time, so that a stop never queues behind many.
      if (this.ticking && this.contact === "live") return;
      this.ticking = true;
      await this.ask({ do: "tick" });
      this.ticking = false;
      this.goOn();
    }, delay);
  }
}

function download(name: string, buffers: DataView[]): void {
  const address = URL.createObjectURL(new Blob(buffers as BlobPart[]));
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
