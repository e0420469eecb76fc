import { expect, it } from "vitest";
import { demangle } from "../../src/loader/demangle.js";

it.each([
  ["_ZN6shapes6Circle4areaEid", "shapes::Circle::area(int, double)"],
  ["__ZN6shapes6CircleD2Ev", "shapes::Circle::~Circle()"],
  ["?area@Circle@shapes@@QEAAHH@Z", "shapes::Circle::area(int)"],
  ["_ZN4core3fmt5write17h0123456789abcdefE", "core::fmt::write"],
  ["_RNvCs1234_7mycrate3foo", "mycrate::foo"],
  ["main", null],
  ["i", null],
  ["_Zebra", null],
  ["_Reset", null],
])("%s", (name, expected) => {
  expect(demangle(name)).toBe(expected);
});

it("gives up on a name that doubles with each part, and still works afterwards", () => {
  const parts = Array.from(
    { length: 35 },
    (_, index) => `S_IS${index.toString(36).toUpperCase()}_S${index.toString(36).toUpperCase()}_E`,
  );
  expect(demangle(`_Z1f1pIiiE${parts.slice(0, 1).join("")}`)).toBe(
    "f(p<int, int>, p<p<int, int>, p<int, int> >)",
  );
  expect(demangle(`_Z1f1pIiiE${parts.join("")}`)).toBeNull();
  expect(demangle(`_Z1f${"P".repeat(10000)}i`)).toBeNull();
  expect(demangle("_Z1fv")).toBe("f()");
});
