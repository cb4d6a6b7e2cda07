"""Findings as the W3C's `sh:ValidationReport`."""

from railml_rdf.lifting.literals import string
from railml_rdf.rdf.namespaces import LIFT, SH
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.report import Report
from railml_rdf.validation.rules.shapes import SEVERITIES

_SEVERITY_NAMES = {level: iri.replace(SH, "sh:") for iri, level in SEVERITIES.items()}


def render(report: Report) -> str:
    # By the specification, a result of any severity makes sh:conforms false.
    head = f"[] a sh:ValidationReport ;\n    sh:conforms {'false' if report.findings else 'true'}"
    results = "".join(f" ;\n    sh:result [\n{_result(f)}\n    ]" for f in report.findings)
    return f"@prefix sh: <{SH}> .\n@prefix lift: <{LIFT}> .\n\n{head}{results} .\n"


def _result(finding: Finding) -> str:
    fault = finding._fault
    statements = {
        "a": "sh:ValidationResult",
        "sh:resultSeverity": _SEVERITY_NAMES[finding.severity],
        "sh:focusNode": fault.focus,
        "sh:resultPath": fault.path and f"<{fault.path}>",
        "sh:value": fault.value,
        "sh:resultMessage": string(finding.message),
        "sh:sourceShape": f"<{fault.result.shape}>" if ":" in fault.result.shape else "[]",
        "sh:sourceConstraintComponent": f"<{fault.result.component_iri}>",
        "lift:file": string(finding.file),
        "lift:line": finding.line,
    }
    return " ;\n".join(f"        {p} {o}" for p, o in statements.items() if o is not None)
