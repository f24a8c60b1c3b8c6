import pytest

ROWS = [
    ("Zürich", "Köln"),
    ("Zürich", "São Paulo"),
    ("Köln", "São Paulo"),
    ("Köln", "Besançon"),
    ("São Paulo", "Besançon"),
]
ASK = "reliability n.csv --source Zürich --sink Besançon --demand 1"


def table(header="from,to,p", row="{},{},0.9", end="\n", above="", below=""):
    return above + end.join([*([header] if header else []), *(row.format(*ends) for ends in ROWS)]) + end + below


SAME_AS_THE_CLEAN_FILE = {
    "utf-8 mark": table().encode("utf-8-sig"),
    "utf-16": table("SOURCE\tTARGET\tP", "{}\t{}\t90%", "\r\n").encode("utf-16"),
    "utf-16 without a mark": table().encode("utf-16-be"),
    "windows-1252": table().encode("cp1252"),
    "decomposed accents": table().replace("ü", "u\u0308"),
    "old mac line ends": table(end="\r"),
    "european": table("From;To;Availability", "{};{};0,9", above="Backbone links\n\n", below=";;\n"),
    "excel's hint": table("from;to;p", "{};{};0,9", above="sep=;\n"),
    "quoted decimal comma": table(row='{},{},"0,9"'),
    "padded": table(" from , to , p ,", ' "{}", {} ,9E-1,,'),
    "margin": table(",from,to,p", ",{},{},0.9", above=",Links of 2026,,\n"),
    "synonyms": table("Length (km),To Bus,From Bus,Unavailability", "120,{1},{0},0.1"),
    "percent heading": table("from;to;Availability (%)", "{};{};90"),
    "repair times": table("from,to,MTBF [h],MTTR [h]", "{},{},9 000,1 000"),
    "states": table("from;to;states", "{};{};0:0,1 1:0,9"),
    "no header": table("", "{},{},0.9"),
    "spaces": table("", '"{}"  "{}" 0.9  # a comment', above="# links\n"),
    "spaces and decimal commas": table("", '"{}" "{}" 0,9'),
    "header in a comment": table("# from to q", '"{}" "{}" 0.1'),
    "repeated header": table(below="from,to,p\n"),
    "a cell over two lines": table("from,to,p,note", '{},{},0.9,"one\ntwo"'),
}


@pytest.mark.parametrize("content", SAME_AS_THE_CLEAN_FILE.values(), ids=SAME_AS_THE_CLEAN_FILE)
def test_a_file_as_saved_gives_the_clean_files_result(netrel, content):
    assert netrel(ASK, n_csv=content).rows == netrel(ASK, n_csv=table()).rows


@pytest.mark.parametrize(
    ("content", "words", "remedy", "links"),
    [
        ("a b 120\nb c 0.5\n", ["line 1", "120", "--column ignore=3"], "--column ignore=3", 2),
        ("West East\na b\nb c\n", ["line 1", "heading", "--no-header"], "--header", 2),
        ("x y\na b\nb c\n", ["heading"], "--no-header", 3),
        ("u,v\n1,2\n", ["heading"], "--column from=u --column to=v", 1),
        ("3 4\n1 2 0.9\n2 3 0.9\n1 3 0.9\n1 3 0.9\n", ["heading"], "--no-header", 5),
        ("from;to;capacity\na;b;1.000\n", ["line 2", "'1.000'", "--decimal"], "--decimal comma", 1),
        ('from,to,capacity\na,b,"2,500"\n', ["thousands"], "--decimal point", 1),
        ("from,to,p,availability\na,b,1,1\n", ["both mean p", "--column p=NAME"], "--column p=availability", 1),
        ("a b 0.9\nb \x81 0.9\n".encode("latin-1"), ["line 2", "--encoding"], "--encoding cp437", 2),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(netrel, content, words, remedy, links):
    netrel("info n.csv", n_csv=content).refused(*words)
    assert netrel(f"info n.csv {remedy}").column("links", int) == [links]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b,0,9\nb,c,0,95\n", ["line 1", "decimal comma"]),
        ("from,to,p\na,b,0,9\n", ["line 2", "4 cells under 3"]),
        ("from to p capacity\na b 1\n", ["line 2", "3 cells under 4"]),
        ("a b 0.9\nNew York b 0.9\n", ["line 2", "'b'"]),
        ("a b 0.9\nb\n", ["line 2", "two ends"]),
        ("from,to,p\n", ["no links"]),
        ("from,to,Unavailability (ppm)\na,b,0.5\n", ["line 1", "unit"]),
        ('graph "x" {\n  a -> b;\n}', ["line 2", "DOT"]),
        ("id,from,to\nx,a,b\nx,b,c\n", ["line 3", "'x'"]),
        ('from,to\na,b\n"b,c\nc,d\n', ["line 3", "never closed"]),
        ("from,to,mttf (fortnights),mttr (h)\na,b,1,2\n", ["line 2", "'fortnights'"]),
        ("Zürich a\n".encode() + "Zürich b\n".encode("cp1252"), ["--encoding"]),
        ("id,capacity,probability\nx,0,0.5\nx,1,0.4\n", ["line 2", "sum to 0.9"]),
    ],
)
def test_mistakes(netrel, content, words):
    netrel("info n.csv", n_csv=content).refused(*words)


def test_thousands_follow_the_files_own_decimal_mark(netrel):
    ask = "reliability n.csv --source a --sink b"
    assert netrel(ask, n_csv="from;to;p;capacity\na;b;0,9;1.000\n").column("demand", str) == ["1000"]
    assert netrel(ask, n_csv='from,to,p,capacity\na,b,0.9,"1,000"\n').column("demand", str) == ["1000"]
    assert netrel(ask, n_csv="from;to;p;capacity\na;b;0,9;1,500\n").column("demand", str) == ["1.5"]


def test_nodes_called_source_and_sink_are_not_a_header(netrel):
    assert netrel("info n.txt", n_txt="source sink\nsource a\na sink\n").column("links", int) == [3]


def test_tabs_mixed_with_spaces(netrel):
    assert netrel("reliability n.txt --terminals a,c", n_txt="a\tb 0.5\nb\tc 0.5\n").column("reliability") == [0.25]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Paris Lyon\nparis Lyon\n", "differ only in case"),
        ("a b\nb a\nb c\nc b\n", "--directed"),
        ("id,from,to\n#1,a,b\n2,a,b\n", "line 2: this row was skipped"),
        ("from,to,Capacty\na,b,5\n", "--column capacity=Capacty"),
        ("from,to,capacity\na,b,5\nb,c,\n", "no capacity"),
    ],
)
def test_probable_mistakes_get_a_warning(netrel, content, warning):
    run = netrel("info n.txt", n_txt=content)
    assert run.status == 0
    assert warning in run.err
