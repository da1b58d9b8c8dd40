import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { z } from 'zod';
import { signGuestbook } from '../../../lib/actions';

/** It keeps no sessions, so each request gets a server of its own, and any instance can answer. */
export async function POST(request: Request) {
  const origin = request.headers.get('origin');
  if (origin !== null && URL.parse(origin)?.host !== new URL(request.url).host)
    return new Response('Other sites may not call this.', { status: 403 });

  const server = new McpServer({ name: 'waypoints', version: '1.0.0' });
  server.registerTool(
    'sign_guestbook',
    {
      description: 'Leaves a message in the guestbook.',
      inputSchema: { message: z.string().trim().min(1).max(140) },
    },
    async ({ message }) => ({ content: [{ type: 'text', text: `Signed: ${await signGuestbook(message)}` }] }),
  );
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return transport.handleRequest(request);
}
