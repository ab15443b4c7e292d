import { type Static, Type } from '@sinclair/typebox';
import { OneOf } from '../../../schemas/building-blocks.js';
import { Report } from '../../reports/report.js';

const Answer = Type.String({ description: 'Its status, some headers and the start of its body' });

const Screenshot = Type.Optional(Type.String({ description: 'Of a page: a JPEG in base64' }));

const CaseAnswer = Type.Object({
  id: Type.String({ description: 'That of a case in `cases`' }),
  name: Type.String({ description: 'Such as `fault/reset`' }),
  answer: Type.Optional(Answer),
  screenshot: Screenshot,
  leaked: Type.Optional(
    Type.Array(Type.String(), { description: 'The first few things that it should not show' }),
  ),
});
export type CaseAnswer = Static<typeof CaseAnswer>;

const Result = OneOf(['pass', 'warn', 'fail', 'skip', 'public', 'question']);
export type Result = Static<typeof Result>;

const CheckReport = Type.Object({
  name: Type.String({ description: 'Such as `doc.view on doc:7`' }),
  result: Result,
  protects: Type.Array(Type.String(), { description: 'The first few things that a denial hides' }),
  granted: Type.Optional(Answer),
  denied: Type.Optional(Answer),
  grantedScreenshot: Screenshot,
  deniedScreenshot: Screenshot,
  cases: Type.Array(CaseAnswer),
});
export type CheckReport = Static<typeof CheckReport>;

const RouteReport = Type.Object({
  name: Type.String(),
  result: Result,
  checks: Type.Array(CheckReport),
  cases: Type.Array(CaseAnswer, { description: 'Those about the route as a whole' }),
});
export type RouteReport = Static<typeof RouteReport>;

/** What `verifyApp` resolves to, and what `verify app --json` writes. */
export const AppReport = Type.Object({ ...Report.properties, routes: Type.Array(RouteReport) });
export type AppReport = Static<typeof AppReport>;
