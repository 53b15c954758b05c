"""Karyotypes in ISCN: from text to chromosomes."""

import random
from collections import Counter

import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.iscn import bands
from ellipsoid_gui.model.genome.iscn.complement import read
from ellipsoid_gui.model.genome.iscn.syntax import IscnError

# From the DSMZ, as table 1 of PMC3411713 prints them.
K562 = (
    "61–68<3n>XX,−X,−3,+7,−13,−18,+3mar,del(9)(p11/13), der(14)t(14;?)(p11;?),"
    "der(17)t(17;?)(p11/13;?),der(?18) t(15;?18)(q21;?q12),del(X)(p22)"
)
LAMA84 = (
    "73/74(69–77)<3n>XX,−X,+1,−2,+5,+6,del(7)(p15),+8, der(9)t(9;22)(q34;q11)x2,i(11q),+13,"
    "add(13)(q33),−14,+17,+17,del(17)(p12),−18,+22, der(22)t(9;22)(q34;q11)x4,+mar"
)
HL60 = (
    "82–88<4n>XX,−X,−X,−8,−8,−16,−17,−17,+18,+22,+2mar, ins(1;8)(p?31;q24hsr)x2,"
    "der(5)t(5;17)(q11;q11)x2,add(6) (q27)x2,der(9)del(9)(p13)t(9;14)(q?22;q?22)x2,"
    "der(14) t(9;14)(q?22;q?22)x2,der(16)t(16;17)(q22;q22)x1-2, add(18)(q21)"
)
# Each with its count, and the copies of some chromosomes, both worked out from the text.
PUBLISHED = [
    (K562, 69, "X=1 del(X)=1 3=2 7=4 9=2 18=1 der(18)=1 15=3 mar=3"),
    (LAMA84, 74, "X=2 9=1 der(9)=2 22=0 der(22)=4 17=4 del(17)=1 i(11)=1 13=3"),
    (HL60, 89, "X=2 8=0 der(8)=2 der(1)=2 17=2 16=1 der(16)=2 18=4 mar=2"),
    # The errata to ISCN 2020, iscn.karger.com.
    ("48,XY,+21c,+21[10]", 48, "21=4"),
    ("46,XY,+21c,–21", 46, "21=2"),
    ("46,XX,inv(3)(q21q26.2)[10]", 46, "3=1 inv(3)=1"),
    ("46,XY,add(12)(q13)", 46, "12=1 add(12)=1"),
    ("46,XY,add(12)(pter→q13::?)", 46, "12=1 add(12)=1"),
    # Table 1 of doi:10.1186/s13039-022-00603-3.
    ("46,X,der(X)t(X;5)(q27.3;q32)dn", 46, "X=1 der(X)=1 5=2"),
    ("46,X,der(X)t(X;1)(q28;q32.1) dn", 46, "X=1 der(X)=1 1=2"),
    ("46,X, der(X)t(X;15)(q22;q11.2)dn", 46, "X=1 15=2"),
    ("46,X, der(X)t(X;18)(q27;q22)mat", 46, "X=1 18=2"),
    ("46,X,der(X)t(X;10)(q26;q21.2)pat", 46, "X=1 10=2"),
    # Table 2 of article 4976204 of BioMed Research International, 2020.
    ("46,Y,der(X)t(X;Y)(p22.33;q11.22)", 46, "X=0 Y=1 der(X)=1"),
    ("46,Y,der(X)t(X;Y)(p22.3; q11.2).ish der(X) (DXZ1+, KAL+, STS-, SHOX-)", 46, "X=0 Y=1"),
    # Reddy and Richkind 2005, Atlas of Genetics and Cytogenetics in Oncology and Haematology.
    ("46, X, t(X;20)(q13;q13.3)", 46, "X=1 der(X)=1 20=1 der(20)=1"),
    # Korean Journal of Pediatrics 48, 1317 (2005).
    ("47, XXY", 47, "X=2 Y=1"),
    ("45, X", 45, "X=1 Y=0"),
    ("47, XXX", 47, "X=3"),
    ("45, X/46, XY", 45, "X=1 Y=0"),
    # WebPath's table of cytogenetic symbols, as histo.uaz.edu.mx has it.
    ("46, XX, del(13)(q12q14)", 46, "13=1 del(13)=1"),
    ("46, XY, dup(1)(q11q22)", 46, "1=1 dup(1)=1"),
    ("46, XX, ins(11)(p14q23q24)", 46, "11=1 ins(11)=1"),
    ("46, X, i(Xq)", 46, "X=1 i(X)=1"),
    ("46, XX, inv(8)(p23q22)", 46, "8=1 inv(8)=1"),
    ("45, XY, -14", 45, "14=1"),
    ("46, XX, r(1)(p36q44)", 46, "1=1 r(1)=1"),
    # ISCN's own examples, of 2020 and 2024, as other programs quote them.
    ("47,XX,t(9;22;6)(q34;q11.2;p21),+der(22)t(9;22;6)", 47, "6=1 9=1 22=1 der(22)=2 der(6)=1"),
    ("47,XX,+7,der(7)t(1;7)(q12;p22)x2", 47, "7=1 der(7)=2 1=2"),
    ("46,XX,der(1)del(1)(p34p22)ins(1;17)(p22;q11q25)", 46, "1=1 der(1)=1 17=2"),
    ("46,XY,rec(2)dup(2q)inv(2)(p23q32)dpat", 46, "2=1 rec(2)=1"),
    ("81<3n>,XXX,+X,+X,+X,+X,+X,+1,+1,+3,+3,+14,+14,+14,-15,+21", 81, "X=8 14=6 15=2 2=3"),
    ("58<2n>,XY,+X,+4,+6,+8,+9,+10,+14,+14,+17,+18,+21,+21", 58, "X=2 21=4 1=2"),
]
OTHERS = [
    ("45,XX,der(13;14)(q10;q10)", 45, "13=1 14=1 der(13;14)=1"),
    ("46,XX,rob(14;21)(q10;q10),+21", 46, "14=1 21=2 rob(14;21)=1"),
    ("45,XY,dic(9;20)(p13;q11)", 45, "9=1 20=1 dic(9;20)=1"),
    ("45,XY,der(5;7)t(5;7)(q22;p13)t(3;7)(q21;q21)", 45, "5=1 7=1 3=2"),
    ("46,X,idic(Y)(q11.2)", 46, "X=1 Y=0 idic(Y)=1"),
    ("47,XY,i(X)(q10)", 47, "X=1 Y=1 i(X)=1"),
    ("46,XX,del(X)(q21)", 46, "X=1 del(X)=1"),
    ("45,X,-Y", 45, "X=1 Y=0"),
    ("46,XXYc,-X", 46, "X=1 Y=1"),
    ("46,t(X;Y)(q22;q11.2)", 46, "X=0 Y=0 der(X)=1 der(Y)=1"),
    ("70,XXY,+8", 70, "8=4 1=3"),
    ("26,X,+4,+6,+21", 26, "4=2 1=1"),
    ("48,XX,+r,+mar1,5~20dmin,9qh+", 48, "r=1 mar1=1 9=2"),
    ("47,XY,t(9;22)(q34;q11.2),+der(22)", 47, "der(22)=2"),
    ("46,XX,del(5)(q13),del(5)(q31)", 46, "5=0 del(5)(q13)=1 del(5)(q31)=1"),
    ("46,XX,t(3;3)(q21;q26.2)", 46, "3=0 der(3)t(3;3)(q21;q26.2)#2=1"),
    ("46,XX,der(5)ins(5;?)(q13;?)", 46, "der(5)=1"),
    ("46,xy,del(7)(q22) or i(7)(p10)", 46, "del(7)=1"),
]


@pytest.mark.parametrize(("text", "count", "copies"), PUBLISHED + OTHERS, ids=lambda x: str(x)[:24])
def test_a_karyotype_gives_the_right_counts(text, count, copies):
    found = read(text)
    wanted = {name: int(n) for name, n in (each.split("=") for each in copies.split())}
    assert found.count == count
    assert {kind.name: kind.copies for kind in found.kinds}.items() >= wanted.items()
    # These two list one chromosome more than their range allows.
    assert any(note.code == "count-disagrees" for note in found.notes) == (text in (K562, HL60))


def material(text):
    """In Mb, by the chromosome that it comes from."""
    found = Counter()
    for kind in read(text).kinds:
        for part in kind.parts:
            found[part.chromosome] += kind.copies * part.length / 1e6
        if not kind.parts:
            found[kind.name] += kind.copies * bands.length(kind.name) / 1e6
    return found


@pytest.mark.parametrize(
    "change",
    [
        "t(9;22)(q34;q11.2)", "t(2;7;5)(p21;q22;q23)", "t(3;3)(q21;q26.2)", "t(1;3)(p10;q10)",
        "t(1;16)(q10;q12)", "inv(16)(p13.1q22)", "ins(5;2)(p14;q32q22)", "ins(2)(p13q21q31)",
        "t(1;2)(q21q31;p13p23)", "t(9;22)", "der(9)t(9;22)(q34;q11.2),der(22)t(9;22)",
        "t(2;5)(2pter→2q21::5q31→5qter;5pter->5q31::2q21->2qter)",
    ],
)  # fmt: skip
def test_a_balanced_change_keeps_all_material_and_the_volume(change):
    assert material(f"46,XX,{change}") == pytest.approx(material("46,XX"))
    usual = human.Recipe(human.Sex.XX, spread=False)
    room = eg.Container((9, 9, 9))
    changed = usual._replace(iscn=f"46,XX,{change}").problem(room, 1)
    assert changed.fill == pytest.approx(usual.problem(room, 1).fill, rel=1e-12)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("der(22)t(9;22)(q34;q11.2)", "22pter→22q11.2::9q34→9qter"),
        ("der(1)t(1;3)(p32;q21)t(1;11)(q25;q13)", "3qter→3q21::1p32→1q25::11q13→11qter"),
        ("der(1)t(1;3)(p32;q21)t(3;7)(q28;q11.2)", "7qter→7q11.2::3q28→3q21::1p32→1qter"),
        ("der(9)inv(9)(p23p13)del(9)(q22q33)", "9pter→9p23::9p13→9p23::9p13→9q22::9q33→9qter"),
        ("der(22)t(9;22;17)(q34;q11.2;q22)", "22pter→22q11.2::9q34→9qter"),
        ("der(9)t(9;22;17)(q34;q11.2;q22)", "9pter→9q34::17q22→17qter"),
        ("der(2)ins(5;2)(p14;q22q32)", "2pter→2q22::2q32→2qter"),
        ("der(1;7)(q10;p10)", "1qter→1cen::7cen→7pter"),
        ("del(5)(p14)", ":5p14→5qter"),
        ("dup(1)(q22q25)", "1pter→1q22::1q22→1q25::1q22→1q25::1q25→1qter"),
        ("i(17)(q10)", "17qter→17cen::17cen→17qter"),
        ("idic(17)(p11.2)", "17qter→17p11.2::17p11.2→17qter"),
        ("ider(22)(q10)t(9;22)(q34;q11.2)", "9qter→9q34::22q11.2→22cen::22cen→22q11.2::9q34→9qter"),
        ("r(7)(p22q36)", "::7p22→7q36::"),
        ("rec(6)dup(6p)inv(6)(p22.2q25.2)", "6pter→6q25.2::6p22.2→6pter"),
    ],
)
def test_a_derivative_has_the_parts_that_its_long_form_spells_out(short, long):
    (first,), (second,) = (
        [kind.parts for kind in read(f"47,XX,+{each}").kinds if kind.parts]
        for each in (short, f"der(1)({long})")
    )
    assert first == second


def test_bands_lie_where_hg38_has_them():
    where = bands.located("22", "q11.2")
    assert (where.low, where.high, bands.centromere("22")) == (17_400_000, 25_500_000, 15_000_000)
    for name, volume in human.VOLUMES.items():
        assert bands.length(name) * 0.15e-6 == pytest.approx(volume, rel=0.07)


@pytest.mark.parametrize(
    ("text", "code", "said"),
    [
        ("47,XY,+8[12]/46,XY[8]", "first-clone", "Only the first"),
        ("47,XY", "count-disagrees", "states 47 chromosomes, but its list gives 46"),
        ("45~48,XY,+8[cp9]", "count-in-range", "the 47 listed"),
        ("69,XXY", "ploidy-from-count", "<3n>"),
        ("47,XY,+mar", "karyotype-assumption", "+mar: a chromosome of unknown origin has 50 Mb"),
        ("46,XY,add(1)(p34)", "karyotype-assumption", "as long as the end that it replaces"),
        ("46,XY,del(5q)", "karyotype-assumption", "in the middle of what is given"),
        ("47,XY,+?8", "karyotype-assumption", "doubtful is as written"),
        ("46,XY,9dmin", "karyotype-assumption", "take no room"),
        ("46,XY,del(22)(q11.2q11.2)", "karyotype-assumption", "half of that band"),
    ],
)
def test_what_is_assumed_is_said(text, code, said):
    (note,) = read(text).notes
    assert note.code == code
    assert said in note


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("46,XX, t(9;22)(q34;q14)", "t(9;22)(q34;q14)", "chromosome 22 has no band q14"),
        ("46,XX,del(5)(q13.7)", "del(5)(q13.7)", "there are q13.1, q13.2, q13.3"),
        ("47,XX,+23", "+23", "no chromosome '23'"),
        ("46,XX,t(9;22)(q34", "(q34", "never closed"),
        ("46,XX,t(9;22)(q34)", "t(9;22)(q34)", "has bands for 1"),
        ("46,XX,dul(1)(q21q31)", "dul(1)(q21q31)", "'dul' is not among"),
        ("43,XX,-7,-7,del(7)(q22)", "del(7)(q22)", "no normal chromosome 7 is left"),
        ("46,XX,der(1)del(1)(q21)dup(1)(q31q41)", "der(1)del(1)(q21)dup(1)(q31q41)", "lacks"),
        ("45,XX,rob(1;14)(q10;q10)", "rob(1;14)(q10;q10)", "rob joins two of"),
        ("47,idem,+8", "idem", "sex chromosomes must follow"),
        ("XX,+8", "XX", "must begin with the number"),
        ("47,XX,,+8", "", "a comma too many"),
    ],
)
def test_an_error_points_at_its_place(text, place, said):
    with pytest.raises(IscnError) as caught:
        read(text)
    assert text[slice(*caught.value.span)] == place
    assert f"at character {caught.value.span[0] + 1}" in str(caught.value)
    assert said in str(caught.value)


def broken(dice):
    texts = [text for text, *_ in PUBLISHED + OTHERS]
    text = dice.choice(texts)
    pieces = [
        *"()();;,,+-?~/.:[]<>xXYpq0129 \n\0İ²٣→",
        "::",
        "p10",
        "cen",
        "qter",
        "x0",
        "99",
        "or",
    ]
    pieces += ["der", "t", "ins", "ider", "r", "rec", "fra(", "upd", "hsr", "mar", "()", "\ud800"]
    for _ in range(dice.randint(1, 3)):
        at, other = dice.randrange(len(text) + 1), dice.choice(texts)
        start = dice.randrange(len(other))
        put = dice.choice(["", dice.choice(pieces), other[start : start + dice.randint(1, 20)]])
        text = text[:at] + put + text[at + dice.choice([0, 1, 1, 2, 6]) :]
    return text


def test_broken_text_gives_a_cell_or_a_clear_error():
    dice, outcomes = random.Random(1), Counter()
    for _ in range(3000):
        text = broken(dice)
        try:
            found = read(text)
        except InputError as error:
            assert isinstance(error, IscnError), text
            assert 0 <= error.span[0] <= error.span[1] <= len(text), text
            assert str(error).isprintable() and len(str(error)) < 300, text
            outcomes["refused"] += 1
            continue
        outcomes["read"] += 1
        assert read(found.text).kinds == found.kinds, text  # as it is saved
        if outcomes["read"] % 8 == 0:
            assert len(human.rearranged(human.territories(human.Sex.XY), text)) == found.count
    assert min(outcomes["read"], outcomes["refused"]) > 100
