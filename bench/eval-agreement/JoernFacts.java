import com.google.gson.Gson;
import io.joern.c2cpg.C2Cpg;
import io.joern.c2cpg.Config;
import io.joern.x2cpg.X2Cpg;
import io.shiftleft.codepropertygraph.generated.Cpg;
import io.shiftleft.codepropertygraph.generated.nodes.Method;
import io.shiftleft.codepropertygraph.generated.nodes.StoredNode;
import io.shiftleft.semanticcpg.dotgenerator.DotCfgGenerator;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Prints a line of JSON for each function in a folder of C files: Joern's graph, and the nodes that are counted. */
public class JoernFacts {
    private final List<Object> calls = new ArrayList<>();
    private final List<Object> conditions = new ArrayList<>();
    private int gotos = 0;

    public static void main(String[] arguments) {
        var none = scala.collection.immutable.Set$.MODULE$.<String>empty();
        var defaults = new Config(none, none, false, false, false, false, false, false, false, scala.Option.empty());
        Cpg cpg = new C2Cpg().createCpg((Config) defaults.withInputPath(arguments[0])).get();
        X2Cpg.applyDefaultOverlays(cpg);
        for (var methods = cpg.graph().nodes("METHOD"); methods.hasNext(); ) {
            Method method = (Method) methods.next();
            Map<String, Object> properties = method.propertiesMap();
            if (Boolean.TRUE.equals(properties.get("IS_EXTERNAL"))) continue;
            JoernFacts facts = new JoernFacts();
            facts.visit(method);
            System.out.println(new Gson().toJson(Map.of(
                "file", properties.get("FILENAME"),
                "name", properties.get("NAME"),
                "dot", DotCfgGenerator.dotCfg(method),
                "facts", facts)));
        }
    }

    private void visit(StoredNode node) {
        Map<String, Object> properties = node.propertiesMap();
        if (node.label().equals("CALL")) calls.add(properties.get("NAME"));
        if ("GOTO".equals(properties.get("CONTROL_STRUCTURE_TYPE"))) gotos++;
        for (var tests = node._conditionOut(); tests.hasNext(); ) conditions.add(tests.next().propertiesMap().get("CODE"));
        for (var children = node._astOut(); children.hasNext(); ) visit(children.next());
    }
}
