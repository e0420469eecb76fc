// Decompiles with Ghidra, and reports by the protocol described in src/eval/decompilers/driver.ts.
// @category defib

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import ghidra.app.decompiler.ClangLine;
import ghidra.app.decompiler.ClangToken;
import ghidra.app.decompiler.DecompInterface;
import ghidra.app.decompiler.DecompileOptions;
import ghidra.app.decompiler.DecompileResults;
import ghidra.app.decompiler.component.DecompilerUtils;
import ghidra.app.script.GhidraScript;
import ghidra.program.model.listing.Function;
import ghidra.program.model.pcode.HighSymbol;
import java.io.FileWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

public class DefibExport extends GhidraScript {
  private final Gson gson = new Gson();
  private final DecompInterface decompiler = new DecompInterface();

  @Override
  public void run() throws Exception {
    JsonObject job = gson.fromJson(Files.readString(Path.of(System.getenv("DEFIB_JOB"))), JsonObject.class);
    decompiler.setOptions(new DecompileOptions());
    decompiler.openProgram(currentProgram);
    FileWriter file = new FileWriter(job.get("output").getAsString(), StandardCharsets.UTF_8, true);
    try (PrintWriter output = new PrintWriter(file, true)) {
      for (JsonElement element : job.getAsJsonArray("functions")) {
        JsonObject wanted = element.getAsJsonObject();
        String key = wanted.get("key").getAsString();
        output.println(gson.toJson(Map.of("begin", key)));
        Map<String, Object> outcome = new HashMap<>(Map.of("key", key));
        try {
          outcome.putAll(decompile(find(wanted), job.get("timeoutSeconds").getAsInt()));
        } catch (RuntimeException error) {
          outcome.put("error", error.toString());
        }
        output.println(gson.toJson(outcome));
      }
    } finally {
      decompiler.dispose();
    }
  }

  private Function find(JsonObject wanted) {
    for (Function function : getGlobalFunctions(wanted.get("symbol").getAsString())) {
      if (!function.isThunk()) return function;
    }
    long address = wanted.get("address").getAsLong();
    Function function = getFunctionAt(toAddr(address));
    if (function == null) function = getFunctionAt(currentProgram.getImageBase().add(address));
    if (function == null) throw new IllegalStateException("Ghidra found no function there");
    return function;
  }

  private Map<String, Object> decompile(Function function, int timeoutSeconds) {
    long start = System.nanoTime();
    DecompileResults results = decompiler.decompileFunction(function, timeoutSeconds, monitor);
    if (!results.decompileCompleted()) throw new IllegalStateException(results.getErrorMessage());
    double seconds = (System.nanoTime() - start) / 1e9;

    StringBuilder code = new StringBuilder();
    List<long[]> lines = new ArrayList<>();
    int number = 0;
    for (ClangLine line : DecompilerUtils.toLines(results.getCCodeMarkup())) {
      number++;
      code.append(line.getIndentString());
      for (ClangToken token : line.getAllTokens()) {
        code.append(token.getText());
        if (token.getMinAddress() != null) lines.add(new long[] {number, token.getMinAddress().getOffset()});
      }
      code.append('\n');
    }
    return Map.of(
        "code", code.toString(),
        "entry", function.getEntryPoint().getOffset(),
        "lines", lines,
        "variables", variablesOf(results),
        "seconds", seconds);
  }

  private List<Map<String, Object>> variablesOf(DecompileResults results) {
    List<Map<String, Object>> variables = new ArrayList<>();
    Iterator<HighSymbol> symbols = results.getHighFunction().getLocalSymbolMap().getSymbols();
    while (symbols.hasNext()) {
      HighSymbol symbol = symbols.next();
      Map<String, Object> variable = new HashMap<>();
      variable.put("name", symbol.getName());
      variable.put("type", symbol.getDataType().getDisplayName());
      if (symbol.isParameter()) variable.put("argument", symbol.getCategoryIndex());
      if (symbol.getStorage().isStackStorage()) variable.put("stackOffset", symbol.getStorage().getStackOffset());
      variables.add(variable);
    }
    return variables;
  }
}
