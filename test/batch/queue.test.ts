/** Runs across a real Redis, which each test starts for itself on the loopback interface. */
import { once } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { QueueClient } from "../../src/batch/queue/client.js";
import { sampleFolder } from "../api/sample.js";
import { defib, manyFunctions, start, startDefib, until } from "../cli/defib.js";
import { workspaces } from "../eval/workspace.js";
import { command, describeWith, GCC } from "../support/toolchain.js";

const { build, read, write, path } = sampleFolder();
const workspace = workspaces();

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function startRedis(port: number, ...settings: string[]) {
  const redis = start(
    "redis-server",
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--dir",
    path("."),
    ...settings,
  );
  await until(() => redis.output.stdout.includes("Ready to accept"));
  return { ...redis, url: `redis://127.0.0.1:${port}` };
}

function startWorker(url: string) {
  const worker = startDefib("worker", "--queue", url, "--jobs", "1", "--lease", "1", "--verbose");
  const begun = () => worker.output.stderr.split("began decompile").length - 1;
  return { ...worker, begun };
}

describeWith([GCC, command("redis-server", "redis-server")], "a queue", () => {
  let expected: string;
  beforeAll(() => {
    write("many.c", manyFunctions(80));
    mkdirSync(path("in"));
    build("in/many.so", "-shared -fPIC", "many.c");
    build("in/sample");
    expected = defib("decompile", path("in/many.so")).stdout;
  });

  it.each([
    ["forgets everything", []],
    ["keeps its data", ["--appendonly", "yes", "--appendfsync", "always"]],
  ])("loses and repeats nothing when a worker is killed, and Redis restarts and %s", async (_, settings) => {
    const port = await freePort();
    const redis = await startRedis(port, ...settings);
    const first = startWorker(redis.url);
    // Only at this depth is one file split into several jobs.
    const file = ["decompile", path("in/many.so"), "--option", "analysisDepth=neighbourhood"];
    const client = startDefib(...file, "--queue", redis.url, "--jobs", "4");
    await until(() => first.begun() >= 2);
    await first.kill();
    const second = startWorker(redis.url);
    await until(() => second.begun() >= 2);
    await redis.kill();
    await until(() => client.output.stderr.includes("lost Redis"));
    await startRedis(port, ...settings);
    expect(await client.ended).toMatchObject({ status: 0, stdout: defib(...file).stdout });
  });

  it("does a folder and a standalone unit, and its worker ends cleanly", async () => {
    const { url } = await startRedis(await freePort());
    const worker = startWorker(url);
    const folder = await startDefib("decompile", path("in"), "-o", path("out"), "--queue", url, "--jobs", "2")
      .ended;
    expect(folder.status).toBe(0);
    expect(readdirSync(path("out"))).toContain("sample.c");
    expect(read("out/many.so.c").toString()).toBe(expected);
    const unit = ["decompile", path("in/sample"), "--standalone"];
    expect((await startDefib(...unit, "--queue", url).ended).stdout).toBe(defib(...unit).stdout);
    expect((await worker.kill("SIGTERM")).status).toBe(0);
  });

  it("gives an evaluation the figures that it has without a queue, though a worker is killed", async () => {
    const { url } = await startRedis(await freePort());
    const options = {
      fullEval: ["example_project"],
      useDec: ["source", "defib"],
      useMetric: ["gotos", "cfged", "type_match"],
    };
    const [here, there] = [workspace(), workspace()];
    const first = startWorker(url);
    const queued = there.run({ ...options, queue: url });
    await until(() => first.output.stderr.includes("began eval-decompile"));
    await first.kill();
    const second = startWorker(url);
    const [alone, shared] = await Promise.all([here.run(options), queued]);
    expect(shared.failures).toEqual([]);
    expect(shared.summaries[0].report.sections).toEqual(alone.summaries[0].report.sections);
    const output = "results/O2/example_project/sailr_decompiled/defib_inventory.c";
    expect(there.read(output)).toBe(here.read(output));
    expect(second.output.stderr).toMatch(/began eval-decompile.*began eval-measure/s);
  });

  it("has workers that take nothing but data", async () => {
    const { url } = await startRedis(await freePort());
    startWorker(url);
    const client = await QueueClient.open(url, () => {});
    onTestFinished(() => client.close());
    const bundle = { id: "sample", files: { binary: read("in/sample") } };
    await expect(client.request("constructor", bundle, {})).rejects.toThrow(/no job is of the kind/);
    await expect(client.request("list", bundle, { settings: {}, path: "x" })).rejects.toThrow(
      /unknown field "path"/,
    );
    const measuring = (task: object) =>
      client.request("eval-measure", bundle, { requests: [task], timeoutSeconds: 60 });
    await expect(measuring({ toolchain: { command: ["true"] } })).rejects.toThrow(
      /unknown field "toolchain"/,
    );
    await expect(measuring({ decompiler: "../other" })).rejects.toThrow(/must be a name/);
    const elsewhere = { settings: { runtimeDataDir: path("missing") }, selection: ["add"] };
    await expect(client.request("list", bundle, elsewhere)).resolves.toMatchObject({
      entries: [{ size: 0 }],
    });
  });

  it("says that Redis refuses, without showing the password", async () => {
    const port = await freePort();
    await startRedis(port, "--requirepass", "right");
    const { status, stderr } = await startDefib(
      "decompile",
      path("in/sample"),
      "--queue",
      `redis://:mistyped@127.0.0.1:${port}`,
    ).ended;
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^defib: cannot use Redis at 127.0.0.1:\d+: WRONGPASS.*\n$/),
    ]);
    expect(stderr).not.toContain("mistyped");
  });
});
