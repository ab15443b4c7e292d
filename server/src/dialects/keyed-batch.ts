// A batch whose answer files each item under the key that the request gave it, as in OPA and OpenFGA.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Draft, FaultMeaning } from './dialect.js';
import type { Values } from './malformed.js';

export interface KeyedPlace {
  /** The item's key. An answer that is no batch has none. */
  key?: string | undefined;
  /** All the keys that the request gave. */
  keys?: string[];
}

export class KeyedBatch {
  /** @param field The field of the answer that holds the items. */
  constructor(private readonly field: string) {}

  items({ body }: Draft): Values {
    const items = isRecord(body) ? body[this.field] : undefined;
    return isRecord(items) ? items : {};
  }

  /** The item under that key, or with no key the whole answer. */
  get(draft: Draft, key: string | undefined): unknown {
    if (key === undefined) return draft.body;
    const items = this.items(draft);
    return Object.hasOwn(items, key) ? items[key] : undefined;
  }

  /** Replaces what `get` gives. An item set to undefined is left out of the JSON. */
  set(draft: Draft, key: string | undefined, item: unknown): void {
    if (key === undefined) draft.body = item;
    else if (Object.hasOwn(this.items(draft), key)) this.items(draft)[key] = item;
  }

  setItems(draft: Draft, items: Values): void {
    draft.body = { ...(isRecord(draft.body) && draft.body), [this.field]: items };
  }

  /** The answer with the same fields added to each item. One that is no batch stays as it is. */
  withItemFields(body: Values, fields: Values): Values {
    const items = body[this.field];
    if (!isRecord(items)) return body;
    const entries = Object.entries(items).map(([key, item]) => [
      key,
      isRecord(item) ? { ...item, ...fields } : item,
    ]);
    return { ...body, [this.field]: Object.fromEntries(entries) };
  }

  /** `grant` turns an item into a grant. `keyName` is what the dialect calls a key. */
  faults<Place extends KeyedPlace>(
    keyName: string,
    grant: (draft: Draft, place: Place) => void,
  ): Record<string, FaultMeaning<Place>> {
    return {
      'item-missing': {
        description: 'A batch without that item.',
        damage: (draft, { key }) => this.set(draft, key, undefined),
      },
      'batch-empty': {
        description: 'A batch with no items.',
        damage: (draft) => this.setItems(draft, {}),
      },
      'batch-reordered': {
        description: 'The items of a batch in reverse order.',
        damage: (draft) => this.setItems(draft, withKeysReversed(this.items(draft))),
      },
      'other-resource': {
        description: `In place of that item, a grant under another ${keyName}.`,
        damage: (draft, place) => {
          grant(draft, place);
          const items = this.items(draft);
          let stray = `other-${place.keys?.indexOf(place.key ?? '')}`;
          while (Object.hasOwn(items, stray)) stray += '_';
          items[stray] = this.get(draft, place.key);
          this.set(draft, place.key, undefined);
        },
      },
    };
  }
}

/** A plain object would list keys such as "1" and "2" in ascending order, however it was built. */
export function withKeysReversed(values: Values): Values {
  return new Proxy(values, { ownKeys: (target) => Reflect.ownKeys(target).reverse() });
}
