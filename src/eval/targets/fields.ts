/** Typed access to a table that a user wrote, with errors that name the file and the key. */
import { InvalidArgumentError } from "../../support/errors.js";
import type { Table } from "../run/toml.js";

export class Fields {
  constructor(
    private readonly place: string,
    private readonly table: Table,
  ) {}

  /** An empty string counts as absent. */
  text(key: string): string | undefined {
    const value = this.table.get(key) ?? "";
    if (typeof value !== "string") throw this.mistyped(key, "a string in quotes");
    return value.trim() || undefined;
  }

  flag(key: string): boolean {
    const value = this.table.get(key) ?? false;
    if (typeof value !== "boolean") throw this.mistyped(key, "true or false");
    return value;
  }

  count(key: string): number | undefined {
    const value = this.table.get(key);
    if (value === undefined) return undefined;
    if (typeof value === "number" && Number.isInteger(value) && value > 0) return value;
    throw this.mistyped(key, "a positive whole number");
  }

  /** One string counts as a list of one. */
  list(key: string): string[] {
    const items: unknown[] = [this.table.get(key) ?? []].flat();
    if (!items.every((item) => typeof item === "string")) throw this.mistyped(key, "a list of strings");
    return items.filter((item) => item.trim() !== "");
  }

  private mistyped(key: string, expected: string): InvalidArgumentError {
    return new InvalidArgumentError(`${this.place}: ${key} must be ${expected}`);
  }
}
