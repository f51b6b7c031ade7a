from roofplan.site.findings import Finding, worst_first
from roofplan.writers.json.notes import notes_sections


def test_a_finding_that_is_made_for_several_places_is_listed_once_with_them_all():
    dim = Finding("dim", "warning", "Some modules face north.")
    unsafe = Finding("unsafe", "error", "Too hot.")
    listed = worst_first([dim.at("barn"), unsafe, dim.at((1.0, 2.0)), dim.at("barn")])
    assert [(each.code, each.places) for each in listed] == [("unsafe", ()), ("dim", ("barn", (1.0, 2.0)))]
    assert set(notes_sections(listed, ())["findings"][1]) == {"code", "severity", "message", "remedy"}
