// Submitting an application's manifest. It is validated and answered, and the policy stays as it is.
import type { ManifestResponse } from '#contracts/schemas/laravel.js';
import { quote } from '#contracts/text/printable.js';
import { formatMistake, isRecord } from '#contracts/validation/mistakes.js';
import { findObjections, findShapeMistakes } from '../../policy/manifest-rules.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import { fieldsOf } from '../loose-json.js';
import type { PdpRequest } from '../request.js';
import { organizationIn } from './token-organization.js';
import { newId } from './verdicts.js';

function applicationIn({ path }: PdpRequest): string {
  const [, segment = ''] = /\/applications\/([^/]*)/.exec(path) ?? [];
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function validationErrors(manifest: Record<string, unknown>, application: string): string[] {
  const mistakes = [...findShapeMistakes(manifest), ...findObjections(manifest)];
  const { key } = fieldsOf(manifest.app);
  if (typeof key === 'string' && key !== application) {
    const message = `${quote(key)} is not the application in the path, ${quote(application)}.`;
    mistakes.push({ path: ['app', 'key'], message });
  }
  return mistakes.map(formatMistake);
}

function submit(request: PdpRequest, point: DecisionPoint): Answer {
  const { body } = request;
  const application = applicationIn(request);
  const errors = validationErrors(isRecord(body.manifest) ? body.manifest : body, application);
  const data: ManifestResponse['data'] = {
    id: newId('man'),
    application_key: application,
    version: point.nextInSequence(`manifest ${application}`),
    status: errors.length > 0 ? 'rejected' : 'validated',
    requires_approval: false,
    organization_id: organizationIn(request.bearer) ?? null,
    validation_errors: errors,
  };
  // An invalid manifest is a 201 too, so an app that looks only at the status code misses this.
  if (errors.length > 0) {
    const message = `The manifest is rejected. ${errors[0]}`;
    request.warnings.push({ kind: 'rejected-manifest', message });
  }
  return json(201, { data });
}

export function readManifestSubmission(request: PdpRequest): Reading {
  return {
    queries: [],
    write: { added: 1, deleted: 0 },
    answer: (point) => submit(request, point),
  };
}
