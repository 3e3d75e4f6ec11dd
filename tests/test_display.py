"""Results in a notebook."""

from femembrane.display import html_card


def test_text_stays_text_everywhere_in_a_card():
    tag = "<b>&"
    card = html_card(tag, [(tag, 1 / 3, None)], header=[tag] * 3, notes=[tag], warnings=[tag])
    assert "<b>" not in card
    assert card.count("&lt;b&gt;&amp;") == 7
    assert ">0.3333<" in card
    assert ">–<" in card


def test_a_long_table_is_cut_and_says_so():
    card = html_card("Buds", [(i,) for i in range(1000)])
    assert card.count("<tr>") == 20
    assert "980 more rows" in card
