"""What a column's name says about its role."""

import re

from dopt_core.tables.table import loose

_RUN = (
    r"run|row|test|trial|obs|observation|sample|exp|expt|experiment|case|point|pt|candidate|std"
    r"|entry|item|record|specimen|serial|seq|sequence|subject|patient|participant|plot"
    r"|(?:design|candidate|data)(?:point|pt|run|row)|standardorder"
    r"|versuchs?|lauf|proben?|zeile|essai|expérience|échantillon|ligne|ensayo|corrida|muestra"
    r"|experimento|ensaio|amostra|prova|esperimento|campione|proef|försök|опыта?|实验|试验|実験"
)
_NUMBER = (
    r"id|no|nr|nro|num|number|nummer|num[eé]ro|número|index|idx|order|label|name|#|n°|nº"
    r"|номер|序号|编号|番号|번호"
)
_SAYS_LABEL = re.compile(rf"(?:{_RUN})?(?:id|label|name)|(?:{_RUN})(?:{_NUMBER}|code)")
_IDENTIFIER = re.compile(
    rf"(?:dopt)?(?:(?:{_RUN})(?:{_NUMBER}|code|n|号)?|(?:{_NUMBER})(?:de|d'|of)?(?:{_RUN})?)"
    r"|n(?:exp|run|obs)|unnamed:0|s/n|s[lr]?no|lfdnr|rownames|(?:uu|gu|u)id"
)
_NUMBERED_THING = re.compile(r".*[\s_.-](?:id|no\.?|nr\.?|num|number)|.*#", re.IGNORECASE)
_JOINED_ID = re.compile(r".*(?:[a-z\d]ID|[a-z]Id)")
# Quantities, such as an acid number, whose names end as those of labels do.
_QUANTITY = re.compile(
    r"reynolds|mach|acid|iodine|octane|cetane|atomic|mass|wave|kappa|prandtl|nusselt|froude|weber"
    r"|peclet|carbon|copy|cell|cycle|passage|layer|stage"
)
_WORD_ENDING_IN_ID = re.compile(
    r".*(?:acid|lipid|fluid|liquid|solid|grid|humid|hybrid|rigid|rapid|valid|turbid|arid|aphid"
    r"|oid|aid|amid|imid|oxid|chlorid|bromid|[ij]odid|fluorid|sulfid|nitrid|[ck]arbid|hydrid|cyanid"
    r"|peptid|[cz]id|erid|otid|plasmid|covid|lucid|vivid|tepid|squid|orchid)|[bklmv]id"
)
# Minitab's, also in its German, French and Spanish editions; Design-Expert's; R's DoE packages'.
_BOOKKEEPING = re.compile(
    r"(?:std|standard|run)order|(?:center|centre|ctr)(?:pt|point)|(?:pt|point|space|build)type"
    r"|stdrfolge|dlaufrfolg|ztrlpunkt|punkttyp|ordrestd|ordessai|ptcentr|typept"
    r"|ordenest|ordencorrida|ptcentral|tipopt|runno(?:instdorder|stdrp)"
)
_RESULT = re.compile(
    r"(?:measured|observed)?(?:responses?|resp|results?|outcomes?|outputs?|yield|measurement"
    r"|antwort|ergebnis|ausbeute|réponse|résultat|rendement|respuesta|resultado|rendimiento)"
    r"\d*(?:[%(\[:].*)?|r\d+:.+"
)


def squeezed(name: str) -> str:
    """What "Run No.", "run_no" and "RunNo" have in common."""
    return re.sub(r"[\s_.-]", "", loose(name))


def is_identifier(name: str) -> bool:
    """Whether a column of this name, with a different value in each row, only names the runs."""
    plain = squeezed(name)
    if _IDENTIFIER.fullmatch(plain) or name == "...1" or ends_in_id(name):
        return True
    return bool(_NUMBERED_THING.fullmatch(name)) and not _QUANTITY.match(plain)


def says_label(name: str) -> bool:
    """Whether no measurement could have this name, whatever the values are."""
    return bool(_SAYS_LABEL.fullmatch(squeezed(name)))


def ends_in_id(name: str) -> bool:
    """As "plot id", "PlotID" and "plotid" do, but not "acid"."""
    word = re.split(r"[\s_.-]", name.lower())[-1]
    is_plain_word = _WORD_ENDING_IN_ID.fullmatch(word) and not _JOINED_ID.fullmatch(name)
    return word.endswith("id") and not is_plain_word


def says_result(name: str) -> bool:
    return bool(_RESULT.fullmatch(squeezed(name)))


def is_bookkeeping(name: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(squeezed(name)))
