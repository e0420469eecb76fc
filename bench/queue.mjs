// `npm run bench:queue -- FOLDER`: what a corpus costs its worker, its client and Redis, each in processor time.
// It starts a Redis of its own on the loopback interface, and needs `redis-server`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";
import { withFreshCache } from "./fresh-cache.mjs";

const MAIN = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const REPORTER = new URL("report-usage.mjs", import.meta.url).href;

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function startDefib(...args) {
  const child = spawn(process.execPath, ["--import", REPORTER, MAIN, ...args], {
    env: withFreshCache(),
    stdio: ["ignore", "ignore", "inherit", "pipe"],
  });
  const seconds = text(child.stdio[3]).then((report) => {
    const { userCPUTime, systemCPUTime } = JSON.parse(report);
    return (userCPUTime + systemCPUTime) / 1e6;
  });
  return { child, seconds };
}

function sizesBelow(folder) {
  const statuses = readdirSync(folder, { recursive: true }).map((path) => statSync(join(folder, path)));
  return statuses.filter((status) => status.isFile()).map(({ size }) => size);
}

async function measure(corpus, output, url, redis) {
  const worker = startDefib("worker", "--queue", url, "--jobs", "1");
  const client = startDefib("decompile", corpus, "-o", output, "--queue", url, "--jobs", "2");
  const clientSeconds = await client.seconds.finally(() => worker.child.kill("SIGTERM"));
  const info = await redis.info();
  const figure = (name) => Number(new RegExp(`^${name}:(.*)`, "m").exec(info)[1]);
  const megabytes = (sizes) => sizes.reduce((sum, size) => sum + size, 0) / 1e6;
  return {
    "input, MB": megabytes(sizesBelow(corpus)),
    "C, MB": megabytes(sizesBelow(output)),
    "worker, s": await worker.seconds,
    "client, s": clientSeconds,
    "Redis, s": figure("used_cpu_user") + figure("used_cpu_sys"),
    "Redis's traffic, MB": megabytes([figure("total_net_input_bytes"), figure("total_net_output_bytes")]),
  };
}

const [corpus] = process.argv.slice(2);
if (corpus === undefined) throw new Error("name a folder of binaries");
const output = mkdtempSync(join(tmpdir(), "defib-bench-"));
const port = await freePort();
const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", String(port), "--save", ""]);
const url = `redis://127.0.0.1:${port}`;
// It tries again until the server is up.
const redis = new Redis(url).on("error", () => {});
try {
  await redis.ping();
  const totals = await measure(corpus, output, url, redis);
  const files = sizesBelow(corpus).length;
  console.log(`${files} files; for each:`);
  for (const [name, total] of Object.entries(totals))
    console.log(`${name.padEnd(22)}${(total / files).toFixed(3)}`);
} finally {
  redis.disconnect();
  server.kill();
  rmSync(output, { recursive: true });
}
