"""What a column's name says of its role in a study."""

import re
from collections.abc import Sequence

IDENTIFIER = re.compile(
    r"(.* )?(id|ids|uuid|identifier)|id .*|(sub|subj|subject|user|case|record|sample|resp|patient|row)id"
    r"|(subject|subj|participant|respondent|patient|student) ?(no|nr|num|number|code)?|zip( code)?|postcode"
)
SUBJECT = re.compile(rf"{IDENTIFIER.pattern}|person|individual|animal|mouse|donor|pid|ppt|recording|scan")
# What the rows are, in a table that has one variable per row.
FEATURE = re.compile(
    r"(gene|transcript|probe|probe ?set|otu|asv|taxon|taxa|feature|protein|peptide|metabolite|compound|mirna"
    r"|cpg|snp|analyte|variable|ensembl( gene)?|entrez( gene)?) ?(id|ids|name|names|symbol)?"
    r"|id ref|hugo symbol"
)


ROW_NAMES = re.compile(r"unnamed 0( \d+)?|row ?names?|index level \d+")
# These may also name a measurement, so they count only where no value repeats.
SERIAL = re.compile(r"no|nr|num|number|index|idx|row|case|obs|record|sample|code|key|pid|uid|seqn|.* (no|nr)")
GENE = re.compile(r"geneid|entrez( gene)?|entrezid")
DATE = re.compile(r"(.* )?(date|datetime|timestamp|datum)|date of .*")
CLOCK = re.compile(r"time|year|month|week|day")
# The counters of a diary study, which start again for each person or day.
OCCASION = re.compile(r"(day|time|trial|visit|wave|session) ?(no|nr|num|number)|beep ?(no|nr|num|number)?")
# As in idschool, patid or zipcode, but not in ideology or lipid. These may also name a short scale.
CODE = re.compile(
    r"id(?![eilo])[a-z]{2,}|(?!.*([aeou]|ac|lip|cov|val|sol|morb|hum|rap|hybr|\b[bkm]|gr)id$)[a-z]+id"
    r"|.*(code|fips|isbn)|seq ?(no|n|nr)"
)
GROUP = re.compile(
    r"(batch|site|plate|lab|cent(er|re)|cohort|run|session|group|school|study|lane|cluster|clinic|teacher|prof"
    r"|litter|cage|firm|country|state|fip|province|region|county|district|commune|town|vill(age)?)"
    r" ?(no|nr|num)?"
)
# The units of time, from the longest down.
TIME_UNITS = tuple(
    re.compile(f"({unit}) ?(no|nr|num|number|point|index)?")
    for unit in (
        "year|yr",
        "quarter|qtr",
        "month",
        "week",
        "(.* )?(date|datetime|timestamp|datum)|day( of (the )?(week|month|year))?",
        "wave|visit|session|period",
        "hour",
        "time|t|occasion|beep|trial",
        "minute",
    )
)
# A bare weight is more often of a body.
WEIGHT = re.compile(
    r"(sampl(e|ing)|survey|design|per(son)?|household|pop(ulation)?|final|case|post ?strat[a-z]*|p) ?"
    r"(weight|wt|wgt)s?|wtssall|wt(mec|int)\w*|ipt?w"
)
SAMPLING = re.compile(r"psu|strat(um|a)|fpc|sdmv(psu|stra)")
IMPUTATION = re.compile(r"imp|imputation( (no|nr|num|number))?|mi m")


def name_words(name: str) -> str:
    """'PatientID' and 'patient_id' both become 'patient id'."""
    spaced = re.sub(r"(?<=[a-z])(?=I[Dd]$|Date$)", " ", name.replace("#", " no "))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def time_unit(name: str) -> int | None:
    """Its place in `TIME_UNITS`."""
    words = name_words(name)
    return next((place for place, unit in enumerate(TIME_UNITS) if unit.fullmatch(words)), None)


def may_describe_rows(name: str) -> bool:
    """A quick screen among very many names. Variables are often numbered, and labels seldom."""
    if name[-1:].isdigit():
        return False
    words = name_words(name)
    patterns = (SUBJECT, CODE, GROUP, SERIAL, ROW_NAMES, WEIGHT, SAMPLING, IMPUTATION, *TIME_UNITS)
    return any(pattern.fullmatch(words) for pattern in patterns)


def are_years(names: Sequence[str]) -> bool:
    """As in year_1990 and year_1991: one quantity at many times."""
    return all(re.fullmatch(r"\D*(19|20)\d\d\D*", name) for name in names)
