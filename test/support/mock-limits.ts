/**
 * Holds a client to a venue's limits. Counts always apply: `sockets`, and `books`, `subscriptions` and `perMessage` on
 * each. Rates, as [most, per], apply once `clock` is set: `handshakes`, `requests`, `allMessages`, and `messages` on each.
 */
export class MockLimits {
  /** The name of each limit that was broken, each time. */
  broken = [];
  /** Gives milliseconds. */
  clock = null;
  #limits;
  #spent = new WeakMap();

  constructor(limits) {
    this.#limits = limits;
  }

  allowsCount(name, count) {
    return this.#judge(name, count <= (this.#limits[name] ?? Infinity));
  }

  /** `user` is whose allowance it is: a socket's, or by default the whole address's. */
  allowsRate(name, weight = 1, user = this) {
    if (this.clock === null || this.#limits[name] === undefined) return true;
    const [most, per] = this.#limits[name];
    const now = this.clock();
    const spent = this.#spent.get(user) ?? {};
    spent[name] = [...(spent[name] ?? []).filter(({ at }) => at > now - per), { at: now, weight }];
    this.#spent.set(user, spent);
    return this.#judge(name, spent[name].reduce((sum, each) => sum + each.weight, 0) <= most);
  }

  #judge(name, isAllowed) {
    if (!isAllowed) this.broken.push(name);
    return isAllowed;
  }
}
