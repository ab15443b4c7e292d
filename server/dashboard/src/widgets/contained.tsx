import { Component, type ReactNode } from 'react';

interface Props {
  /** Shown in place of children that could not be drawn. */
  fallback: ReactNode;
  /** The children get another try when this changes. */
  retryOn: unknown;
  children: ReactNode;
}

interface State {
  hasFailed: boolean;
  triedWith: unknown;
}

/** Keeps a part that cannot be drawn from taking the whole page with it. */
export class Contained extends Component<Props, State> {
  override state: State = { hasFailed: false, triedWith: this.props.retryOn };

  static getDerivedStateFromError(): Partial<State> {
    return { hasFailed: true };
  }

  static getDerivedStateFromProps({ retryOn }: Props, { triedWith }: State): State | null {
    return retryOn === triedWith ? null : { hasFailed: false, triedWith: retryOn };
  }

  override render(): ReactNode {
    return this.state.hasFailed ? this.props.fallback : this.props.children;
  }
}
