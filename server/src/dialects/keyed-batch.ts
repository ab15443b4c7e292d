// A batch whose answer files each item under the key that the request gave it, as in OPA and OpenFGA.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { ParsedAnswer, FaultMeaning } from './dialect.js';
import { fieldsOf, withFields } from './loose-json.js';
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

  items({ body }: ParsedAnswer): Values {
    return fieldsOf(fieldsOf(body)[this.field]);
  }

  /** The item under that key, or with no key the whole answer. */
  get(parsed: ParsedAnswer, key: string | undefined): unknown {
    if (key === undefined) return parsed.body;
    const items = this.items(parsed);
    return Object.hasOwn(items, key) ? items[key] : undefined;
  }

  /** Replaces what `get` gives. An item set to undefined is left out of the JSON. */
  set(parsed: ParsedAnswer, key: string | undefined, item: unknown): void {
    if (key === undefined) parsed.body = item;
    else if (Object.hasOwn(this.items(parsed), key)) this.items(parsed)[key] = item;
  }

  setItems(parsed: ParsedAnswer, items: Values): void {
    parsed.body = withFields(parsed.body, { [this.field]: items });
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
    grant: (parsed: ParsedAnswer, place: Place) => void,
  ): Record<string, FaultMeaning<Place>> {
    return {
      'item-missing': {
        description: 'A batch without that item.',
        damage: (parsed, { key }) => this.set(parsed, key, undefined),
      },
      'batch-empty': {
        description: 'A batch with no items.',
        damage: (parsed) => this.setItems(parsed, {}),
      },
      'batch-reordered': {
        description: 'The items of a batch in reverse order.',
        damage: (parsed) => this.setItems(parsed, withKeysReversed(this.items(parsed))),
      },
      'other-resource': {
        description: `In place of that item, a grant under another ${keyName}.`,
        damage: (parsed, place) => {
          grant(parsed, place);
          const items = this.items(parsed);
          let stray = `other-${place.keys?.indexOf(place.key ?? '')}`;
          while (Object.hasOwn(items, stray)) stray += '_';
          items[stray] = this.get(parsed, place.key);
          this.set(parsed, place.key, undefined);
        },
      },
    };
  }
}

/** A plain object would list keys such as "1" and "2" in ascending order, however it was built. */
export function withKeysReversed(values: Values): Values {
  return new Proxy(values, { ownKeys: (target) => Reflect.ownKeys(target).reverse() });
}
