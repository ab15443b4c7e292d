import type { Item } from '../shop-api.js';

/** The policy knows two by id: item 7 lies on the garden shelf, and a deny guards the archive. */
export function startingItems(): Item[] {
  return [
    { id: '7', name: 'Watering can', shelf: 'Garden', price: 24, stock: 12 },
    { id: '8', name: 'Enamel mug', shelf: 'Kitchen', price: 9.5, stock: 40 },
    { id: '9', name: 'Desk lamp', shelf: 'Study', price: 58, stock: 3 },
    { id: 'archive', name: 'Archive box', shelf: 'Back room', price: 15, stock: 1 },
  ];
}
