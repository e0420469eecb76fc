/** Puts the user's comments beside the statements that their instructions became. */
import type { Comment } from "../program/knowledge.js";
import type { Address } from "../support/integers.js";
import { blocksOf, type CStatement, expressionsOf } from "./c-tree.js";

interface Place {
  readonly block: CStatement[];
  readonly statement: CStatement;
  readonly origin: Address;
}

export function insertComments(body: CStatement[], comments: readonly Comment[]): void {
  const places = comments.length === 0 ? [] : placesIn(body);
  for (const { address, kind, text } of comments) {
    // The instructions that compute a statement's operands come before its own.
    const distance = ({ origin }: Place): bigint =>
      origin >= address ? origin - address : (address - origin) << 64n;
    const place = places.reduce<Place | null>(
      (best, next) => (best === null || distance(next) < distance(best) ? next : best),
      null,
    );
    const block = place?.block ?? body;
    let position = place === null ? block.length : block.indexOf(place.statement) + Number(kind !== "pre");
    while (kind === "post" && block[position]?.kind === "comment") position++;
    const isTrailing = kind === "eol" && place !== null && block[position]?.kind !== "comment";
    block.splice(position, 0, { kind: "comment", text, isTrailing });
  }
}

function placesIn(block: CStatement[]): Place[] {
  return block.flatMap((statement) => {
    const origin =
      "origin" in statement
        ? statement.origin
        : expressionsOf(statement).find((part) => part?.origin !== undefined)?.origin;
    const inner = blocksOf(statement).flatMap(placesIn);
    return origin === undefined ? inner : [{ block, statement, origin }, ...inner];
  });
}
