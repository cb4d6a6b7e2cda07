import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.TurtleDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;

/** Prints each way in which a Turtle file is not OWL 2 DL, after the file's name and a tab. */
public class OwlProfile {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            var source = new FileDocumentSource(new File(file), new TurtleDocumentFormat());
            var ontology = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(source);
            new OWL2DLProfile().checkOntology(ontology).getViolations().forEach(each -> print(file, each));
            // The profile check does not see the triples that OWLAPI could make no axiom of.
            ontology.getFormat().getOntologyLoaderMetaData().orElseThrow().getUnparsedTriples()
                .forEach(each -> print(file, "Unparsed triple: " + each));
        }
    }

    static void print(String file, Object violation) {
        System.out.println(file + "\t" + violation.toString().replaceAll("\\s+", " "));
    }
}
