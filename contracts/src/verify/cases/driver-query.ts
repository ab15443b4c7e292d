/** A query as the kit hands it to a client or a hook, whatever the dialect. */
export interface DriverQuery {
  subject: { type?: string; id: string };
  permission: string;
  organization?: string;
  application?: string;
  resource?: { type: string; id: string };
  context?: Record<string, unknown>;
  currentAal?: string;
  explain?: boolean;
}
