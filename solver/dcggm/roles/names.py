"""What a column's name says of its role in a study."""

import re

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
GROUP = re.compile(
    r"(batch|site|plate|lab|cent(er|re)|cohort|run|session|group|school|study|lane) ?(no|nr|num)?"
)
TIME = re.compile(
    r"(.* )?(date|datetime|timestamp|datum)|t"
    r"|(time|day|week|month|year|wave|visit|beep|trial) ?(no|nr|num|point)?"
)


def name_words(name: str) -> str:
    """'PatientID' and 'patient_id' both become 'patient id'."""
    spaced = re.sub(r"(?<=[a-z])(?=I[Dd]$|Date$)", " ", name.replace("#", " no "))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def is_named_like_label(name: str) -> bool:
    return not name[-1:].isdigit() and bool(
        SUBJECT.fullmatch(words := name_words(name)) or GROUP.fullmatch(words)
    )
