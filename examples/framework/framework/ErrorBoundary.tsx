'use client';
import { Component, type ComponentType, type ReactNode } from 'react';
import type { ErrorProps } from '.';

interface Props {
  Fallback: ComponentType<ErrorProps>;
  children: ReactNode;
}

interface State {
  failure?: ErrorProps;
  children?: ReactNode;
}

export class ErrorBoundary extends Component<Props, State> {
  state: State = {};

  static getDerivedStateFromError(error?: ErrorProps): State {
    return { failure: { digest: error?.digest } };
  }

  /** New children come from a navigation or an action, and get a new try. */
  static getDerivedStateFromProps({ children }: Props, state: State): State | null {
    return children === state.children ? null : { children, failure: undefined };
  }

  render() {
    const { Fallback, children } = this.props;
    return this.state.failure ? <Fallback {...this.state.failure} /> : children;
  }
}
