/** A small view of the XML in `.ldefs`, `.pspec` and `.cspec` files. */
import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { FormatError } from "./packed.js";

export function readXml(bytes: Uint8Array, rootName: string): XmlElement {
  let root: XmlElement | null;
  try {
    root = parseXml(decode(bytes).trimStart()).root;
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message.split("\n")[0] : "";
    throw new FormatError(`it is not well-formed XML: ${reason}`, { cause });
  }
  if (root?.name !== rootName) throw new FormatError(`it holds no <${rootName}>`);
  return root;
}

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  return new TextDecoder(bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8").decode(bytes);
}

/** The elements at the end of a path of names, such as `input/pentry`. A `*` stands for any name. */
export function select(root: XmlElement, path: string): XmlElement[] {
  const childrenNamed = (parents: XmlElement[], name: string): XmlElement[] =>
    parents
      .flatMap(({ children }) => children)
      .filter(
        (child): child is XmlElement => child instanceof XmlElement && (name === "*" || child.name === name),
      );
  return path.split("/").reduce(childrenNamed, [root]);
}

export function attribute(element: XmlElement, name: string): string {
  const value = element.attributes[name];
  if (value === undefined) throw new FormatError(`a <${element.name}> lacks its "${name}"`);
  return value.trim();
}

export function integerAttribute(element: XmlElement, name: string): bigint {
  const text = attribute(element, name);
  const match = /^(-?)(0x[\da-f]+|\d+)$/i.exec(text);
  if (match === null) throw new FormatError(`the "${name}" of a <${element.name}> is no number: "${text}"`);
  return match[1] === "" ? BigInt(match[2]) : -BigInt(match[2]);
}

export function numberAttribute(element: XmlElement | undefined, name: string): number | undefined {
  return element?.attributes[name] === undefined ? undefined : Number(integerAttribute(element, name));
}
