/** Reads a compiled `.sla` file: four bytes of header, then a packed tree under zlib. */
import { unzlibSync } from "fflate";
import type {
  Constructor,
  ContextChange,
  ContextVariable,
  Decision,
  Grammar,
  Meaning,
  NamedVarnode,
  Operand,
  Table,
  Template,
} from "../decode/grammar.js";
import { CONSTANT_SPACE, type Space } from "../decode/pcode.js";
import { FormatError, PackedReader, referenced } from "./packed.js";
import { checkGrammar } from "./sla-checks.js";
import { readDecision, readExpression } from "./sla-patterns.js";
import { Attribute, Tag } from "./sla-tags.js";
import { TemplateReader } from "./sla-templates.js";

const FORMAT_VERSION = 4;
const HEADER_SIZE = 4;
/** What a list of numbers has where the source has `_`. */
const NO_NUMBER = 0xbadbeefn;
const NOTHING: Meaning = { kind: "number", field: { kind: "literal", value: 0n } };
const NO_DECISION: Decision = { readsContext: false, firstBit: 0, bitCount: 0, children: [], candidates: [] };

const HEADS: ReadonlySet<Tag> = new Set([
  Tag.OperandHead,
  Tag.VarnodeHead,
  Tag.UserOperationHead,
  Tag.ValueHead,
  Tag.ContextHead,
  Tag.NextHead,
  Tag.EpsilonHead,
  Tag.NamesHead,
  Tag.AfterNextHead,
  Tag.StartHead,
  Tag.TableHead,
  Tag.NumbersHead,
  Tag.RegistersHead,
]);

export function readSla(file: Uint8Array): Grammar {
  const grammar = new GrammarReader(new PackedReader(unpack(file))).read();
  checkGrammar(grammar);
  return grammar;
}

function unpack(file: Uint8Array): Uint8Array {
  const magic = String.fromCharCode(...file.subarray(0, 3));
  if (magic.startsWith("<")) throw new FormatError("it is too old: Ghidra 11.1 or later must compile it");
  if (magic !== "sla" || file.length < HEADER_SIZE + 4)
    throw new FormatError("it is no compiled SLEIGH file");
  if (file[3] !== FORMAT_VERSION) {
    throw new FormatError(
      `it has version ${file[3]} of the format, and defib reads version ${FORMAT_VERSION}`,
    );
  }
  let bytes: Uint8Array;
  try {
    bytes = unzlibSync(file.subarray(HEADER_SIZE));
  } catch (cause) {
    throw new FormatError("it is damaged or cut short", { cause });
  }
  const recorded = new DataView(file.buffer, file.byteOffset).getInt32(file.length - 4);
  if (adler32(bytes) !== recorded) throw new FormatError("it is damaged: its checksum is wrong");
  return bytes;
}

/** fflate does not check zlib's checksum. */
function adler32(bytes: Uint8Array): number {
  const MODULUS = 65521;
  const STRIDE = 2048;
  let low = 1;
  let high = 0;
  for (let start = 0; start < bytes.length; start += STRIDE) {
    const end = Math.min(start + STRIDE, bytes.length);
    for (let index = start; index < end; index++) {
      low += bytes[index];
      high += low;
    }
    low %= MODULUS;
    high %= MODULUS;
  }
  return (high << 16) | low;
}

class GrammarReader {
  private readonly spaces: Space[] = [CONSTANT_SPACE];
  private readonly templates: TemplateReader;
  private readonly names: string[] = [];
  /** By symbol id. Tables and operands exist from their heads on, as others refer to them before their bodies. */
  private readonly symbols: (Operand | Meaning)[] = [];
  /** Ties references to symbols that are read later. */
  private readonly links: (() => void)[] = [];
  private readonly tables: Table[] = [];
  private readonly registers = new Map<string, NamedVarnode>();
  private readonly registerLists: (NamedVarnode | null)[][] = [];
  private readonly contextVariables = new Map<string, ContextVariable>();
  private readonly userOperations: string[] = [];

  constructor(private readonly reader: PackedReader) {
    this.templates = new TemplateReader(reader, this.spaces);
  }

  read(): Grammar {
    const { reader, spaces, tables, registers, registerLists, contextVariables, userOperations } = this;
    reader.expect(Tag.Sleigh);
    const alignment = Math.max(reader.number(Attribute.Alignment), 1);
    const uniqueBase = reader.bigint(Attribute.UniqueBase);
    const uniqueMask = reader.bigint(Attribute.UniqueMask);
    let codeSpaceName = "";
    reader.children((tag: Tag) => {
      if (tag === Tag.SymbolTable) reader.children((symbol) => this.readSymbol(symbol));
      if (tag !== Tag.Spaces) return;
      codeSpaceName = reader.text(Attribute.DefaultSpace);
      reader.children((space) => this.readSpace(space));
    });
    for (const link of this.links) link();
    const codeSpace = spaces.find((space) => space?.name === codeSpaceName);
    const uniqueSpace = spaces.find((space) => space?.kind === "unique");
    const root = this.symbols[this.names.indexOf("instruction")];
    if (codeSpace === undefined || uniqueSpace === undefined || root?.kind !== "table") {
      throw new FormatError("it lacks its address spaces or its table of instructions");
    }
    const symbols = { root, tables, registers, registerLists, contextVariables, userOperations };
    return { alignment, spaces, codeSpace, uniqueSpace, uniqueBase, uniqueMask, ...symbols };
  }

  private readSpace(tag: Tag): void {
    const { reader } = this;
    const index = reader.number(Attribute.Index);
    // The file does not say which spaces hold registers, but only those are analysed with no delay.
    const isRegisters = reader.number(Attribute.Delay) === 0 && reader.text(Attribute.Name) !== "OTHER";
    const ordinaryKind = isRegisters ? "register" : "memory";
    this.spaces[index] = {
      index,
      name: reader.text(Attribute.Name),
      kind: tag === Tag.UniqueSpace ? "unique" : ordinaryKind,
      addressSize: reader.number(Attribute.Size),
      wordSize: reader.number(Attribute.WordSize) || 1,
      bigEndian: reader.flag(Attribute.BigEndian),
    };
  }

  private readSymbol(tag: Tag): void {
    const { reader } = this;
    const id = reader.number(Attribute.Id);
    if (tag === Tag.Scope) return;
    if (HEADS.has(tag)) this.readHead(tag, id);
    else if (tag === Tag.UserOperation) this.userOperations[reader.number(Attribute.Index)] = this.names[id];
    else if (tag === Tag.OperandSymbol) this.readOperand(this.symbol(id, "operand"));
    else if (tag === Tag.TableSymbol) this.readTable(this.symbol(id, "table"));
    else this.symbols[id] = this.readMeaning(tag, this.names[id]);
  }

  private readHead(tag: Tag, id: number): void {
    this.names[id] = this.reader.text(Attribute.Name);
    if (tag === Tag.OperandHead) {
      this.symbols[id] = {
        kind: "operand",
        index: 0,
        after: -1,
        offset: 0,
        minimumLength: 0,
        meaning: NOTHING,
      };
    } else if (tag === Tag.TableHead) {
      this.symbols[id] = { kind: "table", constructors: [], decision: NO_DECISION };
    } else {
      this.symbols[id] = NOTHING;
    }
  }

  private symbol<Kind extends (Operand | Meaning)["kind"]>(
    id: number,
    kind: Kind,
  ): (Operand | Meaning) & { kind: Kind } {
    const symbol = referenced(this.symbols, id, "symbol");
    if (symbol.kind !== kind) throw new FormatError(`symbol ${id} is no ${kind}`);
    return symbol as (Operand | Meaning) & { kind: Kind };
  }

  private readMeaning(tag: Tag, name: string): Meaning {
    const { reader } = this;
    switch (tag) {
      case Tag.VarnodeSymbol:
        return { kind: "register", register: this.readRegister(name) };
      case Tag.ContextSymbol: {
        // The symbol's own bounds are those of the source. The compiler closes the gaps between variables.
        const field = readExpression(reader);
        if (field.kind !== "context") throw new FormatError(`the context variable ${name} has no bits`);
        const lastBit = (field.firstByte + field.byteCount) * 8 - 1 - field.shift;
        this.contextVariables.set(name, { firstBit: lastBit - field.bitCount + 1, lastBit });
        return { kind: "number", field };
      }
      case Tag.ValueSymbol:
        return { kind: "number", field: readExpression(reader) };
      case Tag.EpsilonSymbol:
        return NOTHING;
      case Tag.StartSymbol:
        return { kind: "address", field: { kind: "start" } };
      case Tag.NextSymbol:
        return { kind: "address", field: { kind: "next" } };
      case Tag.AfterNextSymbol:
        return { kind: "address", field: { kind: "afterNext" } };
      case Tag.NamesSymbol: {
        const readName = (): string | null =>
          reader.has(Attribute.Name) ? reader.text(Attribute.Name) : null;
        return { kind: "names", field: readExpression(reader), list: reader.children(readName) };
      }
      case Tag.NumbersSymbol: {
        const field = readExpression(reader);
        const numbers = reader.children(() => reader.bigint(Attribute.Value));
        return { kind: "numbers", field, list: numbers.map((value) => (value === NO_NUMBER ? null : value)) };
      }
      case Tag.RegistersSymbol:
        return { kind: "registers", field: readExpression(reader), list: this.readRegisterList() };
      default:
        throw reader.unexpected(tag);
    }
  }

  private readRegister(name: string): NamedVarnode {
    const { reader } = this;
    const space = referenced(this.spaces, reader.number(Attribute.Space), "space");
    const register = {
      space,
      offset: reader.bigint(Attribute.Offset),
      size: reader.number(Attribute.Size),
      name,
    };
    this.registers.set(name, register);
    return register;
  }

  private readRegisterList(): (NamedVarnode | null)[] {
    const { reader } = this;
    const ids = reader.children((tag: Tag) => (tag === Tag.Null ? null : reader.number(Attribute.Id)));
    const list: (NamedVarnode | null)[] = [];
    this.links.push(() => {
      for (const id of ids) list.push(id === null ? null : this.symbol(id, "register").register);
    });
    this.registerLists.push(list);
    return list;
  }

  private readOperand(operand: Operand): void {
    const { reader } = this;
    operand.index = reader.number(Attribute.Index);
    operand.after = reader.number(Attribute.Base);
    operand.offset = reader.number(Attribute.Offset);
    operand.minimumLength = reader.number(Attribute.MinimumLength);
    if (reader.has(Attribute.Subsymbol)) {
      const id = reader.number(Attribute.Subsymbol);
      this.links.push(() => {
        const meaning = referenced(this.symbols, id, "symbol");
        if (meaning.kind !== "operand") operand.meaning = meaning;
      });
      return;
    }
    // The first expression stands for the operand itself.
    readExpression(reader);
    if (reader.hasChild) operand.meaning = { kind: "number", field: readExpression(reader) };
  }

  private readTable(table: Table): void {
    this.tables.push(table);
    this.reader.children((tag: Tag) => {
      if (tag === Tag.Constructor) table.constructors.push(this.readConstructor());
      else table.decision = readDecision(this.reader, table.constructors);
    });
  }

  private readConstructor(): Constructor {
    const { reader } = this;
    const minimumLength = reader.number(Attribute.Length);
    const mnemonicEnd = reader.number(Attribute.First);
    const operands: Operand[] = [];
    const display: (string | number)[] = [];
    const contextChanges: ContextChange[] = [];
    let template: Template | null = null;
    while (reader.hasChild) {
      const tag: Tag = reader.open();
      if (tag === Tag.Operand) operands.push(this.symbol(reader.number(Attribute.Id), "operand"));
      else if (tag === Tag.Text) display.push(reader.text(Attribute.Piece));
      else if (tag === Tag.OperandText) display.push(reader.number(Attribute.Id));
      else if (tag !== Tag.Template) contextChanges.push(this.readContextChange(tag));
      else if (!reader.has(Attribute.Section)) template = this.templates.read();
      reader.close();
    }
    return { minimumLength, operands, display, mnemonicEnd, contextChanges, template };
  }

  private readContextChange(tag: Tag): ContextChange {
    const { reader } = this;
    const mask = reader.number(Attribute.Mask) | 0;
    if (tag === Tag.ContextSet) {
      const word = reader.number(Attribute.Word);
      return {
        kind: "set",
        word,
        mask,
        shift: reader.number(Attribute.Shift),
        value: readExpression(reader),
      };
    }
    if (tag !== Tag.ContextCommit) throw reader.unexpected(tag);
    const id = reader.number(Attribute.Id);
    referenced(this.symbols, id, "symbol");
    const word = reader.number(Attribute.Number);
    return { kind: "commit", word, mask, place: () => this.symbols[id], flows: reader.flag(Attribute.Flow) };
  }
}
