import { LIMITS } from '../limits/limits.js';

/** A store or a model, kept as the JSON text that is given back. */
export interface Created {
  id: string;
  json: string;
}

/** The OpenFGA stores and models that were made in one sandbox, oldest first. */
export class StoreList {
  /** Stays true when the last store is deleted. */
  hasHadStores = false;
  #stores: Created[] = [];
  #models: (Created & { store: string })[] = [];
  #bytes = 0;

  get stores(): readonly Created[] {
    return this.#stores;
  }

  modelsOf(store: string): Created[] {
    return this.#models.filter((model) => model.store === store);
  }

  /** Adds a store, or with `store` a model of that store. False if that would pass a limit. */
  add(created: Created, store?: string): boolean {
    const count = this.#stores.length + this.#models.length;
    const bytes = this.#bytes + created.json.length;
    if (count >= LIMITS.storesAndModels || bytes > LIMITS.storesAndModelsBytes) return false;
    this.#bytes = bytes;
    this.hasHadStores ||= store === undefined;
    if (store === undefined) this.#stores.push(created);
    else this.#models.push({ ...created, store });
    return true;
  }

  delete(store: string): void {
    this.#stores = this.#stores.filter(({ id }) => id !== store);
    this.#models = this.#models.filter((model) => model.store !== store);
    this.#bytes = [...this.#stores, ...this.#models].reduce(
      (sum, { json }) => sum + json.length,
      0,
    );
  }

  copy(): StoreList {
    const copy = new StoreList();
    copy.hasHadStores = this.hasHadStores;
    copy.#stores = [...this.#stores];
    copy.#models = [...this.#models];
    copy.#bytes = this.#bytes;
    return copy;
  }
}
