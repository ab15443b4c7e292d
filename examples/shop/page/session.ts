import { useEffect, useState } from 'react';

export interface StepUp {
  aal: string;
  token: string;
  expiresAt: number;
}

/** One value, so that no render pairs a user with a step-up that another user made. */
export interface Session {
  user: string | null;
  stepUp?: StepUp;
}

interface SessionControls {
  session: Session;
  signIn(user: string | null): void;
  raise(user: string, stepUp: StepUp): void;
}

export function useSession(firstUser: string): SessionControls {
  const [session, setSession] = useState<Session>({ user: firstUser });

  const expiresAt = session.stepUp?.expiresAt;
  useEffect(() => {
    if (expiresAt === undefined) return;
    const lapse = (): void => setSession(({ user }) => ({ user }));
    // A timer set for longer than about 24 days would fire at once.
    const timer = setTimeout(lapse, Math.min(expiresAt - Date.now(), 2 ** 31 - 1));
    return () => clearTimeout(timer);
  }, [expiresAt]);

  return {
    session,
    signIn: (user) => setSession({ user }),
    raise: (user, stepUp) => setSession((now) => (now.user === user ? { user, stepUp } : now)),
  };
}
