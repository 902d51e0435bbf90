"""`extract` with `columns`: person records of any census, under their own names and codes."""

from dataclasses import dataclass

from sojourn.errors import InputError, Note, listed, suggest
from sojourn.inputs.records import needs
from sojourn.readers.extracts.records import RecordFile, variable_names
from sojourn.readers.extracts.variables import LABEL, OWN, Variable
from sojourn.readers.text.grids import column_key
from sojourn.readers.text.recoding import Recode
from sojourn.study.settings import Study

REQUIRED = ("age", "origin", "destination", "weight")
UNWEIGHTED = "none"


@dataclass(frozen=True)
class Columns:
    """The file's name for each of Sojourn's columns, and for any trait that has another."""

    study: Study
    names: dict[str, str]

    @classmethod
    def of(cls, study: Study) -> "Columns":
        given = dict(study.columns)
        if absent := [name for name in REQUIRED if name not in given]:
            fix = f"Name each one's column; for a full count, give weight: {UNWEIGHTED}"
            raise InputError(study.name, f"columns lacks {listed(absent)}", fix)
        for name in given.keys() - {*map(str.lower, OWN), *study.traits(study.by), "sex", "race"}:
            cause = f"columns has '{name}', which is no column of Sojourn's and no trait in use"
            raise InputError(study.name, cause, suggest(name, map(str.lower, OWN)))
        if not study.interval:
            fix = "Set interval: 5 or interval: 1"
            raise InputError(study.name, "it does not say how far back the question looks", fix)
        if study.uncertainty == "replicate_weights":
            fix = "Name household in columns, for the bootstrap"
            raise InputError(study.name, "replicate_weights are for the ACS alone", fix)
        if given["weight"].lower() == UNWEIGHTED:
            del given["weight"]
        return cls(study, {name: variable_names([h])[0] for name, h in given.items()})

    def named(self, name: str, file: RecordFile) -> str | None:
        """A column YEAR need not be named."""
        return self.names.get(name, "YEAR" if name == "year" and "YEAR" in file.columns else None)

    def of_traits(self, traits: list[str]) -> list[str]:
        return [self.names.get(trait, trait.upper()) for trait in traits if trait != "birthplace"]

    def variables(self, file: RecordFile, traits: list[str]) -> dict[str, Variable]:
        roles = {self.named(name.lower(), file): kind for name, kind in OWN.items()}
        return dict.fromkeys(self.of_traits(traits), LABEL) | {n: k for n, k in roles.items() if n}

    def refuse_if_lacking(
        self, file: RecordFile, groupings: tuple[tuple[str, ...], ...], uncertainty: str
    ) -> None:
        traits = self.study.traits(groupings)
        settings = {trait: needs.trait_settings(self.study, groupings, trait) for trait in traits}
        for name in self.variables(file, traits):
            if name not in file.columns:
                named = ["columns"] if name in self.names.values() else []
                named += [s for t in traits if self.of_traits([t]) == [name] for s in settings[t]]
                cause = f"it has no column {name}{needs.for_settings(named)}"
                raise InputError(file.source, cause, suggest(name, file.columns))
        for name, named in (
            ("birthplace", settings.get("birthplace", [])),
            ("household", [f"uncertainty: {uncertainty}"] * (uncertainty == "household_bootstrap")),
        ):
            if named and name not in self.names:
                cause = f"it needs a {name}{needs.for_settings(named)}"
                raise InputError(self.study.name, cause, "Name one in columns")

    def prepare(self, file: RecordFile, recode: Recode, traits: list[str]) -> None:
        """Tells the reader what to recode, under the file's names for its columns."""
        roles = {name.lower(): self.named(name.lower(), file) for name in OWN}
        roles |= {trait: self.of_traits([trait])[0] for trait in traits if trait != "birthplace"}
        file.roles = {heading: role for role, heading in roles.items() if heading}
        maps = {column_key(name): recode.of(role, name) for name, role in file.roles.items()}
        file.recode = Recode({n: own for n, own in maps.items() if own}, recode.notes + file.notes)
        used = {"place", *map(column_key, (*file.roles, *file.roles.values()))}
        for name in recode.maps.keys() - used:
            advice = suggest(name, file.roles.values())
            file.notes.append(Note("unmatched_label", setting="recode", label=name, advice=advice))
