import { Component, type ReactNode } from 'react';
import { Page } from '../shared/page.js';
import { Problem } from '../shared/problem.js';

/** Keeps the navigation when a screen fails, as it does when an upgrade has replaced its files. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    if (this.state.error === undefined) return this.props.children;
    return (
      <Page title="This page could not be shown">
        <Problem
          error={this.state.error}
          onRetry={() => {
            location.reload();
          }}
        />
      </Page>
    );
  }
}
