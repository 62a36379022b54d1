import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** Answers with each of `statuses` in turn, and then with 200. To null it never answers. */
export async function startWebhookServer(t, statuses = []) {
  const bodies = [];
  const server = createServer(async (request, response) => {
    const status = statuses[bodies.push(await json(request)) - 1];
    if (status !== null) response.writeHead(status ?? 200).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { bodies, url: new URL(`http://127.0.0.1:${server.address().port}/secret`) };
}
