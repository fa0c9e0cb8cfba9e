"""A quote is a real price for one piece of work, which takes the place of an estimate."""

from pydantic import Field

from quakesift_schemas.documents import Strict


class QuoteRecord(Strict):
    building_id: str = Field(description="The building, as in the list.", min_length=1, max_length=200)
    option: str = Field(
        description="One of its options, or a name for other work.", min_length=1, max_length=100
    )
    cost: float = Field(description="The whole cost, in the prices' currency.", gt=0, le=1e13)
    # A spreadsheet holds 60% as 0.6, which must not pass for 0.6%.
    risk_reduction_pct: float | None = Field(
        None, description="The share of the building's annual risk that the work removes.", gt=1, le=100
    )
    contracted: bool | None = Field(None, description="The work is already bought, with other money.")


QUOTE_HEADERS = {
    "option": ("Measure", "Remedy", "Work", "Seçenek", "Önlem", "İş", "Yöntem"),
    "cost": ("Price", "Quote", "Amount", "Maliyet", "Bedel", "Tutar", "Fiyat", "Teklif"),
    "risk_reduction_pct": ("Effect", "Effect %", "Etki", "Etki %", "Risk azalması", "Risk azalması %"),
    "contracted": ("Under contract", "Sözleşmeli", "Sözleşme yapıldı", "İhale edildi"),
}
OPTION_WORDS = {
    "walls": ("wall", "new walls", "shear walls", "perde", "perdeler", "yeni perdeler"),
    "jackets": ("jacket", "column jackets", "manto", "mantolama", "kolon mantosu"),
    "frp": ("frp wraps", "lp sargı", "karbon elyaf"),
    "repair": ("onarım",),
    "strengthen": ("strengthening", "retrofit", "güçlendirme"),
    "replace": ("replacement", "rebuild", "yenileme", "yeniden yapım", "yık yap"),
    "vacate": ("tahliye", "boşaltma"),
}
"""These are other words for an option's name."""
