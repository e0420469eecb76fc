"""
Compares what `defib eval` measured with what the reference tools say of the same C: Joern and cfgutils.

Usage: python compare.py [--most-blocks N] [--verbose] JARS PACKAGE_FOLDER DECOMPILER...
  JARS             filled by: mvn -f bench/eval-agreement dependency:copy-dependencies -DoutputDirectory=JARS
  PACKAGE_FOLDER   such as results/O2/coreutils, measured with gotos bools func_calls cfged ged_exact
It needs Java 17, Python 3.11 with cfgutils 1.15.1, and a build of defib.
"""

import argparse
import collections
import json
import re
import shutil
import statistics
import subprocess
import tempfile
import tomllib
from pathlib import Path

import networkx
from cfgutils.data import GenericBlock
from cfgutils.similarity import cfg_edit_distance, ged_exact
from cfgutils.transformations import to_supergraph

HERE = Path(__file__).resolve().parent
NODE = re.compile(r'^"(\d+)" \[label = <(.*?), (\d+)<BR/>', re.MULTILINE)
EDGE = re.compile(r'^\s*"(\d+)" -> "(\d+)"', re.MULTILINE)
CALLEE = re.compile(r"(?!JUMPOUT|__builtin_unreachable)[A-Za-z_]")
OUR_GRAPHS = """
import { readFileSync } from "node:fs";
import { flowGraphs } from "defib/eval";
for (const path of process.argv.slice(1))
  console.log(JSON.stringify(Object.fromEntries(await flowGraphs(readFileSync(path, "utf8")))));
"""


class Block(GenericBlock):
    """Its statements are pairs of a line and Joern's id."""

    def __hash__(self):
        """The inherited one formats every statement, which takes most of a run's time."""
        return self.idx

    def copy(self):
        return Block(self.addr, list(self.statements), self.idx, self.is_entrypoint, self.is_exitpoint)

    def contains_addr(self, addr):
        return any(line == addr for line, _ in self.statements)


def read_toml(path):
    return tomllib.loads(path.read_text())


def joern_functions(jars, files):
    """By file name and function name. Of two functions with one name, the larger counts."""
    with tempfile.TemporaryDirectory() as folder:
        for file in files:
            shutil.copy(file, folder)
        output = subprocess.check_output(["java", "-cp", f"{jars}/*", HERE / "JoernFacts.java", folder], text=True)
    functions = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    return {(each["file"], each["name"]): each for each in sorted(functions, key=lambda each: len(each["dot"]))}


def our_graphs(files):
    command = ["node", "--input-type=module", "--eval", OUR_GRAPHS, *files]
    lines = subprocess.check_output(command, cwd=HERE, text=True).splitlines()
    return {file.name: json.loads(line) for file, line in zip(files, lines)}


def graph_of(dot, original_lines):
    blocks = {}
    for key, kind, text_line in NODE.findall(dot):
        line = original_lines.get(text_line, int(text_line))
        blocks[key] = Block(line, [(line, key)], int(key), kind == "METHOD", kind == "METHOD_RETURN")
    graph = to_supergraph(networkx.DiGraph([(blocks[start], blocks[end]) for start, end in EDGE.findall(dot)]))
    networkx.set_node_attributes(graph, {node: {"node": node} for node in graph})
    networkx.set_edge_attributes(graph, {(start, end): {"src": start, "dst": end} for start, end in graph.edges})
    return graph


def coloured(graph):
    """A copy whose nodes are told apart by their surroundings, without which the search below may never end."""
    copy = networkx.convert_node_labels_to_integers(graph)
    colours = dict.fromkeys(copy, 0)
    for _ in copy:
        around = lambda nodes: tuple(sorted(colours[node] for node in nodes))
        colours = {node: hash((colours[node], around(copy.pred[node]), around(copy.succ[node]))) for node in copy}
    networkx.set_node_attributes(copy, colours, "colour")
    return copy


def have_one_shape(graph, successors):
    ours = networkx.DiGraph(dict(enumerate(successors)))
    return networkx.vf2pp_is_isomorphic(coloured(graph), coloured(ours), node_label="colour")


def addresses_by_line(graph, stored):
    """A line without addresses takes those of the line before."""
    first = next(node.addr for node in graph if node.is_entrypoint)
    addresses = {}
    for line in range(1, max(map(int, stored)) + 1):
        addresses[first + line - 1] = set(stored.get(str(line)) or addresses.get(first + line - 2, []))
    return addresses


def counts_of(facts):
    return {
        "gotos": facts["gotos"],
        "bools": sum(text.count("&&") + text.count("||") for text in facts["conditions"] if text),
        "func_calls": sum(1 for name in facts["calls"] if CALLEE.match(name)),
    }


def total_of(value):
    return sum(value.values()) if isinstance(value, dict) else value


def compare_object(folder, base, arguments, joern, graphs):
    """Yields a measure, a function, our value and the reference's."""
    measured = read_toml(folder.parent / "sailr_measured" / f"{base}.toml")
    source_maps = read_toml(folder / f"source_{base}.linemaps")
    debug_lines = {int(key): set(lines) for key, lines in read_toml(folder / f"{base}.dwarf.linemaps").items()}
    sources = {}
    for decompiler in ["source", *arguments.decompilers]:
        file, values = f"{decompiler}_{base}.c", measured[decompiler]
        line_maps = read_toml(folder / f"{decompiler}_{base}.linemaps")
        for name in values["cfged"]:
            where, function = f"{base}.{name}", joern.get((file, name))
            if function is None:
                print(f"Joern did not read {where} of {decompiler}", flush=True)
                continue
            graph = graph_of(function["dot"], source_maps.get(name, {}) if decompiler == "source" else {})
            yield f"{decompiler} graph", where, 1, int(have_one_shape(graph, graphs[file][name]["successors"]))
            if decompiler == "source":
                sources[name] = graph
                for metric, count in counts_of(function["facts"]).items():
                    yield f"source {metric}", where, total_of(values[metric][name]), count
            elif name in sources and max(len(graph), len(sources[name])) <= arguments.most_blocks:
                addresses = addresses_by_line(graph, line_maps[name])
                score = cfg_edit_distance(graph, sources[name], addresses, debug_lines)
                yield f"{decompiler} cfged", where, values["cfged"][name], score
                exact = ged_exact(graph, sources[name], check_max=True) if name in values["ged_exact"] else None
                if exact is not None:
                    yield f"{decompiler} ged_exact", where, values["ged_exact"][name], exact


def summary_of(pairs):
    ours, theirs = zip(*pairs)
    equal = sum(a == b for a, b in pairs)
    text = f"equal on {equal} of {len(pairs)}; sums {sum(ours):.0f} (defib) and {sum(theirs):.0f}"
    varies = len(set(ours)) > 1 and len(set(theirs)) > 1
    return f"{text}; correlation {statistics.correlation(ours, theirs):.3f}" if varies else text


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--most-blocks", type=int, default=10, help="cfgutils takes minutes on larger graphs")
    parser.add_argument("--verbose", action="store_true", help="list each disagreement")
    parser.add_argument("jars", type=Path)
    parser.add_argument("package", type=Path)
    parser.add_argument("decompilers", nargs="*")
    arguments = parser.parse_args()
    folder = arguments.package.resolve() / "sailr_decompiled"
    bases = sorted(path.stem for path in (folder.parent / "sailr_measured").glob("*.toml"))
    files = [folder / f"{name}_{base}.c" for base in bases for name in ["source", *arguments.decompilers]]
    joern, graphs = joern_functions(arguments.jars, files), our_graphs(files)
    results = collections.defaultdict(list)
    for base in bases:
        for measure, where, ours, theirs in compare_object(folder, base, arguments, joern, graphs):
            results[measure].append((ours, theirs))
            if arguments.verbose and ours != theirs:
                print(f"{measure} of {where}: {ours} against {theirs}", flush=True)
    for measure, pairs in results.items():
        print(f"{measure}: {summary_of(pairs)}")


if __name__ == "__main__":
    main()
