// What is used of Rsbuild's plugin API, so that these types need no Rsbuild.
import type { NodeHandler } from '../runner/node-handler.js';

export interface Environment {
  source?: { entry?: object };
  output?: { target?: string };
}

export interface Config extends Environment {
  server?: { printUrls?: unknown };
  environments?: Record<string, Environment | undefined>;
}

export interface RspackConfig {
  name?: string;
  context?: string;
  output?: { path?: string };
}

export interface ServerContext {
  action: 'dev' | 'preview';
  server: { middlewares: { use(handler: NodeHandler): void } };
  environments: Record<string, { distPath: string }>;
}

export interface Api {
  context: { rootPath: string; action?: 'dev' | 'build' | 'preview' };
  modifyRsbuildConfig(
    change: (config: Config, utils: { mergeRsbuildConfig(...configs: object[]): Config }) => Config,
  ): void;
  onBeforeCreateCompiler(hook: {
    order: 'post';
    handler(params: { bundlerConfigs: RspackConfig[] }): void;
  }): void;
  onCloseDevServer(handler: () => unknown): void;
}
