/** Hands an address to the user's browser. */
import { spawn } from "node:child_process";

function opener(): readonly string[] {
  if (process.platform === "darwin") return ["open"];
  return process.platform === "win32" ? ["rundll32", "url.dll,FileProtocolHandler"] : ["xdg-open"];
}

export function openBrowser(url: string, onFailure: () => void): void {
  const [command, ...args] = opener();
  spawn(command, [...args, url], { stdio: "ignore", detached: true })
    .on("error", onFailure)
    .on("exit", (status) => status !== 0 && onFailure())
    .unref();
}
