/** A deep copy of numbers, arrays and objects that keeps each object's class. It cannot see into closures. */
export function copyState<State>(state: State): State {
  if (typeof state !== "object" || state === null) return state;
  if (state instanceof Float64Array) return state.slice() as State;
  if (Array.isArray(state)) return state.map(copyState) as State;
  const twin: State = Object.create(Object.getPrototypeOf(state));
  for (const key of Object.keys(state) as (keyof State)[]) twin[key] = copyState(state[key]);
  return twin;
}
