"""What people call the values of a case and of a patch."""

from typing import TypeAlias

from femembrane.lab.inputs.case import CASE_KEYS, Case
from femembrane.lab.inputs.patch import PATCH_KEYS, Patch
from femembrane.tables.vocabulary import Term, Vocabulary
from femembrane.units.kinds import Kind
from femembrane.units.parameters import CASE, PATCH, attribute, kinds_of

Base: TypeAlias = Case | Patch

TERMS = {key: Term(p.kind, p.names, p.loose, p.meaning) for key, p in (CASE | PATCH).items()}
CASE_WORDS = Vocabulary({key: TERMS[key] for key in CASE_KEYS})
PATCH_WORDS = Vocabulary({key: TERMS[key] for key in PATCH_KEYS})
ALL_WORDS = Vocabulary(TERMS)


def quantities_of(kind: type[Base]) -> dict[str, tuple[Kind, str]]:
    """Kept until its last importer has moved to `parameters`."""
    return {key: (of, attribute(key)) for key, of in kinds_of(kind._parameters).items()}
