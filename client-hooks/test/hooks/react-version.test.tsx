import { version } from 'react';
import { version as domVersion } from 'react-dom';
import { expect, test } from 'vitest';

test('the project runs on the React that it is named for', () => {
  expect([version, domVersion].map((each) => each.split('.')[0])).toEqual([
    process.env.REACT_MAJOR,
    process.env.REACT_MAJOR,
  ]);
});
