import json

from tests.closeness import close
from tests.terminal import on_a_terminal

SPUR = "from,to,mttf,mttr\nwell,a,990,10\na,b,490,10\n"
MILLBROOK = "@millbrook.inp --link-rate-per-km 0.2 --link-mttr 10"


def test_a_spur_has_the_figures_of_links_in_series(netrel):
    run = netrel("service n.csv --source well --frequency", n_csv=SPUR)
    assert run.column("unreliability") == close([0, 0.01, 1 - 0.99 * 0.98])
    assert run.column("frequency") == close([0, 8.766, 8766 * 0.99 * 0.98 * (1 / 990 + 1 / 490)])
    (row,) = netrel("service n.csv --source well --frequency --summary").rows
    assert float(row["saifi"]) == close(sum(run.column("frequency")) / 3)
    assert float(row["saidi"]) == close(8766 * sum(run.column("unreliability")) / 3)
    assert float(row["caidi"]) == close(float(row["saidi"]) / float(row["saifi"]))


def test_sinks_choose_the_rows_and_require_judges_them(netrel):
    assert netrel("service n.csv --source well --sink a --require 0.98", n_csv=SPUR).column("node", str) == ["a"]
    assert netrel("service n.csv --source well --require 0.98").status == 1


def test_what_is_missing_is_named(netrel):
    netrel("service n.csv", n_csv=SPUR).refused("needs sources or supplies")
    netrel("service n.csv --source well --link-p 0.9 --frequency", n_csv="from,to\nwell,a\n").refused(
        "n.csv, line 2", "mttr"
    )
    netrel("service n.csv --source well --link-p 0.9 --format geojson").refused("coordinates")


def test_a_node_that_nothing_reaches_is_named(netrel):
    run = netrel("service n.csv --source b --directed", n_csv=SPUR)
    assert run.column("unreliability") == [1, 1, 0]
    assert "nothing reaches 'well', 'a'" in run.err


def test_a_terminal_gets_the_worst_nodes_and_a_file_gets_all(netrel):
    links = "".join(f"n{number} n{number + 1}\n" for number in range(200))
    text = netrel("service n.txt --source n0 --link-p 0.999 --format table", n_txt=links).out
    assert text.index("n200") < text.index("n199") < text.index("n100")
    text = on_a_terminal("service n.txt --source n0 --link-p 0.999")
    assert "The 15 worst served of 201 nodes" in text
    assert "n200" in text
    assert "n100" not in text


def test_geojson_has_a_feature_for_each_row(netrel, folder):
    for line, kind in (("service", "Point"), ("importance --service", "LineString")):
        assert netrel(f"{line} {MILLBROOK} -o map.geojson").status == 0
        features = json.loads((folder / "map.geojson").read_text())["features"]
        assert {feature["geometry"]["type"] for feature in features} == {kind}
        rows = json.loads(netrel(f"{line} {MILLBROOK} --format json").out)["rows"]
        assert [feature["properties"].keys() for feature in features] == [row.keys() for row in rows]


def test_pairs_from_one_sweep_agree_with_each_pair_alone(netrel):
    rows = netrel("reliability @dodecahedron.txt --link-p 0.9 --pairs all").rows
    assert len(rows) == 190
    for row in rows[::37]:
        alone = netrel(f"reliability @dodecahedron.txt --link-p 0.9 --source {row['source']} --sink {row['sink']}")
        assert alone.column("unreliability") == close([float(row["unreliability"])], rel=1e-12)
