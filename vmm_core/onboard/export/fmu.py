"""The same C as an FMI 2 co-simulation FMU, with its sources and a binary for this computer."""

import hashlib
import logging
import sys
import uuid
import zipfile
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from vmm_core.model.signals import MODES, TICK_S
from vmm_core.onboard.export.build import shared_library_of
from vmm_core.onboard.export.c_folder import readme
from vmm_core.onboard.export.literals import filled
from vmm_core.onboard.export.sources import Sources
from vmm_core.support.compiler import compiler
from vmm_core.support.output import whole

_IDENTIFIER = "vmm"
_FLAGS = ("-O1", "-ftree-vectorize", "-fvisibility=hidden")
_BINARY = f"binaries/darwin64/{_IDENTIFIER}.dylib" if sys.platform == "darwin" else f"binaries/linux64/{_IDENTIFIER}.so"
# A tool that builds the sources would otherwise leave a binary that cannot be loaded.
_NEEDS_DAQP = b"""#ifndef VMM_LINKS_DAQP
#error "Export this FMU with --daqp-source. Or link daqp/libdaqpstat.a, and define VMM_LINKS_DAQP."
#endif
"""
_WORDS = {
    "engaged": ("Boolean", "Obey the command only while this holds, and otherwise follow the pedals."),
    "warning": ("Boolean", "A loss of stability is likely."),
    "mode": ("Integer", ", ".join(f"{code} {mode}" for code, mode in enumerate(MODES))),
    "fault": ("Boolean", "The supervisor has found something wrong."),
}


def write_fmu(path: Path, sources: Sources, daqp: Mapping[str, bytes]) -> list[Path]:
    code = sources.files() | dict(daqp)
    guid = f"{{{uuid.UUID(bytes=hashlib.sha256(b''.join(code.values())).digest()[:16])}}}"
    code["vmm_fmi2.c"] = filled("fmi2.c", title=sources.title, guid=guid).encode()
    shipped = code if any(name.endswith(".c") for name in daqp) else code | {"vmm_needs_daqp.c": _NEEDS_DAQP}
    files = {f"sources/{name}": data for name, data in shipped.items()}
    files["modelDescription.xml"] = _description(sources, guid, [name for name in shipped if name.endswith(".c")])
    files["documentation/README.md"] = readme(sources, daqp, "The FMU wraps the C that is in `sources/`.").encode()
    if compiler():
        files[_BINARY] = shared_library_of(code, _FLAGS)
    else:
        logging.getLogger("vmm").warning(
            "No C compiler was found (install gcc, or set CC), so the FMU has only sources."
        )
    with whole(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return [path]


def _description(sources: Sources, guid: str, c_files: list[str]) -> bytes:
    """A variable's reference is its place among the inputs and then the outputs."""
    root = Element("fmiModelDescription", fmiVersion="2.0", modelName=_IDENTIFIER, guid=guid, generationTool="vmm")
    root.set("description", f"{sources.title}. It is not certified for public roads.")
    abilities = dict.fromkeys(("canHandleVariableCommunicationStepSize", "canNotUseMemoryManagementFunctions"), "true")
    listed = SubElement(SubElement(root, "CoSimulation", abilities, modelIdentifier=_IDENTIFIER), "SourceFiles")
    listed.extend([Element("File", name=name) for name in c_files])
    SubElement(root, "DefaultExperiment", startTime="0", stepSize=str(TICK_S))
    variables, outputs = SubElement(root, "ModelVariables"), SubElement(SubElement(root, "ModelStructure"), "Outputs")
    for name in sources.inputs:
        attributes = {"name": name, "valueReference": str(len(variables)), "description": "NaN is a missing value."}
        SubElement(SubElement(variables, "ScalarVariable", attributes, causality="input"), "Real", start="NaN")
    for name in sources.outputs:
        kind, meaning = _WORDS.get(name, ("Real", "The command."))
        own_name = name if name in _WORDS else f"command.{name}"  # The plain name is that of the measured value.
        attributes = {"name": own_name, "valueReference": str(len(variables)), "description": meaning}
        attributes["causality"] = "output"
        variable = SubElement(variables, "ScalarVariable", attributes, variability="discrete", initial="exact")
        SubElement(variable, kind, start="0")
        SubElement(outputs, "Unknown", index=str(len(variables)), dependencies="")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))
