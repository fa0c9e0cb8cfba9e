"""Column contracts, JSON Schema, DDL and the field guide all derive from these survey records."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from quakesift_schemas.documents import Strict

Degree = Literal["none", "medium", "high"]
Damage = Literal["none", "light", "moderate", "severe", "collapse"]
SoilType = Literal["Z1", "Z2", "Z3", "Z4"]
Foundation = Literal["isolated", "continuous", "raft_or_piles"]
Liquefaction = Literal["none", "minor", "medium", "high"]
Topography = Literal["level", "steep_slope", "hilltop"]
Overhangs = Literal["none", "one_facade", "two_facades", "all_facades"]
Pounding = Literal["none", "end_of_row", "unequal_buildings", "low_beside_high", "identical_buildings"]
InfillMaterial = Literal["clay", "concrete"]
StructuralSystem = Literal["frame", "infilled_frame", "frame_wall"]
Quality = Literal["good", "medium", "poor"]
Irregularity = Literal["none", "moderate", "severe"]
Adjacency = Literal["detached", "row_middle", "row_end"]
Material = Literal["reinforced_concrete", "masonry", "steel", "timber"]
Status = Literal["standing", "retrofitted", "vacated", "demolished"]
Use = Literal[
    "home",
    "dormitory",
    "hotel",
    "school",
    "hospital",
    "office",
    "shop",
    "factory",
    "assembly",
    "storage",
    "other",
]

ADDRESS_FIELDS = ("province", "neighbourhood", "address", "block", "parcel", "address_code")
REGISTER_FIELDS = (*ADDRESS_FIELDS, "material", "status")
"""An authority finds and follows a building by these. No score reads them."""


def _optional(description: str, **limits: Any) -> Any:
    return Field(default=None, description=description, **limits)


def _area(description: str) -> Any:
    return _optional(description, ge=0, le=5_000)


def _inertia(description: str) -> Any:
    return _optional(description, ge=0, le=1e6)


def _acceleration(description: str) -> Any:
    return _optional(description, ge=0.001, le=5)


class BuildingRecord(Strict):
    """One surveyed building. A blank means "not surveyed", never zero or "no".

    Sections are those of the critical storey, which is usually the ground storey. x and y are the two
    plan axes; "x" on a wall or an inertia means that it resists load along x.
    """

    building_id: str = Field(
        description="Unique name of the building, kept as text.", min_length=1, max_length=200
    )
    survey_date: date | None = _optional("When it was surveyed. Of a building's values, the latest stands.")
    longitude: float | None = _optional("WGS 84 longitude, decimal degrees.", ge=-180, le=180)
    latitude: float | None = _optional("WGS 84 latitude, decimal degrees.", ge=-90, le=90)
    district: str | None = _optional("District or town, for totals and filters.", max_length=200)
    province: str | None = _optional("Province, which tells districts of one name apart.", max_length=200)
    neighbourhood: str | None = _optional("Neighbourhood or village.", max_length=200)
    address: str | None = _optional("Street and door number.", max_length=500)
    block: str | None = _optional("Cadastral block (ada), kept as text.", max_length=50)
    parcel: str | None = _optional("Cadastral parcel, kept as text.", max_length=50)
    address_code: str | None = _optional(
        "The building's code in the national address register (UAVT), kept as text.", max_length=50
    )
    material: Material | None = _optional(
        "What carries the building. Masonry, steel and timber are set aside; a blank counts as concrete."
    )
    status: Status | None = _optional("What has become of the building. A blank counts as standing.")
    storeys: float | None = _optional("Storeys above ground; a part floor may be a fraction.", ge=1, le=100)
    height_m: float | None = _optional("Height from the base to the roof.", ge=2, le=400)
    total_floor_area_m2: float | None = _optional(
        "Sum of all floor areas above the base of the critical storey.", ge=5, le=1e6
    )
    column_area_m2: float | None = _area("Total section area of the columns.")
    wall_area_x_m2: float | None = _area("Total section area of concrete walls that run along x.")
    wall_area_y_m2: float | None = _area("Total section area of concrete walls that run along y.")
    infill_area_x_m2: float | None = _area("Section area of masonry infill along x, aerated blocks included.")
    infill_area_y_m2: float | None = _area("Section area of masonry infill along y, aerated blocks included.")
    soft_storey: bool | None = _optional("The critical storey is clearly softer or weaker than the next.")
    short_columns: bool | None = _optional("Some columns are short or captive.")
    year_built: int | None = _optional("Year of construction.", ge=1850, le=2200)
    occupants: int | None = _optional("People normally inside.", ge=0, le=100_000)
    use: Use | None = _optional("Its main use, which sets the hours inside and estimates blank occupants.")
    observed_damage: Damage | None = _optional("Structural damage seen. Used by backtest, never to rank.")

    structural_system: StructuralSystem | None = _optional(
        "A bare concrete frame, one with masonry infill, or one with concrete walls."
    )
    visual_quality: Quality | None = _optional("Workmanship and upkeep, as seen from the street.")
    vertical_irregularity: Irregularity | None = _optional(
        "Setbacks, split levels or columns that stop short."
    )
    plan_irregularity: bool | None = _optional("The plan has wings or skewed frames, or will twist.")
    heavy_overhangs: bool | None = _optional("The upper floors jut out beyond the ground storey.")
    adjacency: Adjacency | None = _optional("Its place in a row of touching buildings; a corner is an end.")

    sds_g: float | None = _acceleration("Short-period design spectral acceleration, site factor included.")
    sd1_g: float | None = _acceleration("One-second design spectral acceleration, site factor included.")
    ss_g: float | None = _acceleration("Mapped short-period spectral acceleration on rock.")
    s1_g: float | None = _acceleration("Mapped one-second spectral acceleration on rock.")
    pga_g: float | None = _acceleration("Mapped ground acceleration on rock, or the code's zone factor.")
    site_class: str | None = _optional(
        "Site class of the chosen spectrum: ZA to ZF for TBDY 2018.", max_length=20
    )
    vs30_m_s: float | None = _optional("Shear-wave velocity of the top 30 m.", ge=50, le=4_000)

    floor_area_m2: float | None = _optional(
        "Area of one floor. If blank, total floor area over storeys is used.", ge=5, le=1e6
    )
    plan_length_x_m: float | None = _optional("Side along x of the rectangle around the plan.", ge=1, le=1e3)
    plan_length_y_m: float | None = _optional("Side along y of the rectangle around the plan.", ge=1, le=1e3)
    storey_height_m: float | None = _optional("Height of the critical storey.", ge=1.5, le=15)
    wall_length_x_m: float | None = _optional("Length of a typical concrete wall along x.", gt=0, le=200)
    wall_length_y_m: float | None = _optional("Length of a typical concrete wall along y.", gt=0, le=200)
    column_count: int | None = _optional("Number of columns.", ge=0, le=10_000)
    frame_count_x: int | None = _optional("Number of frames that run along x.", ge=1, le=1_000)
    frame_count_y: int | None = _optional("Number of frames that run along y.", ge=1, le=1_000)
    flat_plate_column_area_m2: float | None = _area(
        "The part of column_area_m2 under flat plates. If blank, all columns count."
    )
    concrete_mpa: float | None = _optional("Compressive strength of the concrete.", ge=2, le=100)
    steel_mpa: float | None = _optional("Yield strength of the bars.", ge=150, le=800)
    infill_material: InfillMaterial | None = _optional("Material of the infill units.")
    dead_load_kn_m2: float | None = _optional("Dead load per floor area, with self weight.", ge=2, le=30)
    live_load_kn_m2: float | None = _optional("Live load per floor area.", ge=0, le=20)

    column_inertia_x_m4: float | None = _inertia("Sum of the columns' own inertias against load along x.")
    column_inertia_y_m4: float | None = _inertia("Sum of the columns' own inertias against load along y.")
    wall_inertia_x_m4: float | None = _inertia("Sum of t L^3/12 of the concrete walls along x.")
    wall_inertia_y_m4: float | None = _inertia("Sum of t L^3/12 of the concrete walls along y.")
    infill_inertia_x_m4: float | None = _inertia("Sum of t L^3/12 of the infill panels along x.")
    infill_inertia_y_m4: float | None = _inertia("Sum of t L^3/12 of the infill panels along y.")
    beam_inertia_m4: float | None = _optional("Inertia of one typical beam.", gt=0, le=10)

    upper_storey_height_m: float | None = _optional("Height of the storey above.", ge=1.5, le=15)
    upper_column_area_m2: float | None = _area("As column_area_m2, in the storey above.")
    upper_wall_area_x_m2: float | None = _area("As wall_area_x_m2, in the storey above.")
    upper_wall_area_y_m2: float | None = _area("As wall_area_y_m2, in the storey above.")
    upper_infill_area_x_m2: float | None = _area("As infill_area_x_m2, in the storey above.")
    upper_infill_area_y_m2: float | None = _area("As infill_area_y_m2, in the storey above.")
    upper_column_inertia_x_m4: float | None = _inertia("As column_inertia_x_m4, in the storey above.")
    upper_column_inertia_y_m4: float | None = _inertia("As column_inertia_y_m4, in the storey above.")
    upper_wall_inertia_x_m4: float | None = _inertia("As wall_inertia_x_m4, in the storey above.")
    upper_wall_inertia_y_m4: float | None = _inertia("As wall_inertia_y_m4, in the storey above.")
    upper_infill_inertia_x_m4: float | None = _inertia("As infill_inertia_x_m4, in the storey above.")
    upper_infill_inertia_y_m4: float | None = _inertia("As infill_inertia_y_m4, in the storey above.")

    torsion: Degree | None = _optional("Offset between the centres of mass and of rigidity.")
    slab_discontinuity: Degree | None = _optional("Large openings in the slabs.")
    vertical_discontinuity: Degree | None = _optional("Columns or walls that do not reach the ground.")
    mass_irregularity: Degree | None = _optional("Heavy masses placed unevenly.")
    corrosion: Degree | None = _optional("Corrosion of the bars.")
    heavy_facade: Degree | None = _optional("Heavy facade elements.")
    mezzanine_share: float | None = _optional("Mezzanine area over floor area; 0 for none.", ge=0, le=1)
    unequal_floor_levels: Degree | None = _optional("Floors of one storey at different levels.")
    tie_spacing_m: float | None = _optional("Column tie spacing in the confinement zone.", ge=0.02, le=1)
    soil_type: SoilType | None = _optional("Local soil class of the 2007 Turkish code, stiff to very weak.")
    foundation: Foundation | None = _optional("Type of foundation.")
    foundation_depth_m: float | None = _optional("Depth of the foundation.", ge=0, le=50)
    short_column_share: float | None = _optional("Short columns over all columns.", ge=0, le=1)
    short_column_height_ratio: float | None = _optional(
        "Free height of the short columns over the storey height.", gt=0, le=1
    )
    overhangs: Overhangs | None = _optional("Facades whose overhangs break the perimeter frame.")
    overhang_beams: bool | None = _optional("Perimeter beams are present at the overhangs.")
    pounding: Pounding | None = _optional("Position against an adjacent building that it could strike.")
    pounding_eccentric: bool | None = _optional("The impact would be off centre.")
    pounding_slabs_offset: bool | None = _optional("The neighbour's slabs are at other levels.")
    liquefaction: Liquefaction | None = _optional("Liquefaction potential.")
    groundwater_depth_m: float | None = _optional("Depth to the water table.", ge=0, le=1_000)
    topography: Topography | None = _optional("Lie of the ground.")
    importance_factor: float | None = _optional("Importance factor: 1.0 for homes.", ge=1, le=1.5)
    live_load_share: float | None = _optional("Live load participation: 0.3 for homes.", ge=0.3, le=0.8)

    period_x_s: float | None = _optional("Calculated period along x, gross sections.", ge=0.01, le=10)
    period_y_s: float | None = _optional("Calculated period along y, gross sections.", ge=0.01, le=10)
    base_shear_ratio_x: float | None = _optional("Calculated strength along x over weight.", gt=0, le=5)
    base_shear_ratio_y: float | None = _optional("Calculated strength along y over weight.", gt=0, le=5)
    profile_variation_pct: float | None = _optional(
        "Largest change of height, wall area or weight between storeys, over the smaller.", ge=0, le=1e4
    )
    plan_variation_pct: float | None = _optional(
        "Largest difference of column area between frames, over the smaller.", ge=0, le=1e4
    )
    near_fault: bool | None = _optional("Near-source shaking governs the site.")
    longest_span_m: float | None = _optional("Longest beam span.", gt=0, le=50)
    shortest_span_m: float | None = _optional("Shortest beam span.", gt=0, le=50)
    cantilever_m: float | None = _optional("Longest cantilever; 0 for none.", ge=0, le=20)
    solid_slabs: bool | None = _optional("The floors are solid slabs.")
    notes: str | None = _optional("Free text, stored and never used in a score.", max_length=2_000)


class MemberRecord(Strict):
    """Equal columns, walls or infill panels, or one beam, of one storey.

    A storey that is listed is listed in full."""

    building_id: str = Field(description="The building, as in the survey.", min_length=1, max_length=200)
    storey: Literal["critical", "upper"] = Field(description="The critical storey, or the one above it.")
    kind: Literal["column", "flat_plate_column", "wall", "infill", "beam"] = Field(
        description="What the member is. A wall or infill counts along its longer side only."
    )
    size_x_m: float = Field(description="Size of the section along x, or a beam's width.", ge=0.05, le=200)
    size_y_m: float = Field(description="Size of the section along y, or a beam's depth.", ge=0.05, le=200)
    count: int = Field(
        description="How many such members there are; 1 if it has a position.", ge=1, le=10_000
    )
    member_id: str | None = Field(None, description="Its name on the sketch, such as S1.", max_length=40)
    x_m: float | None = Field(
        None, description="Position of its centre along x, from any origin.", ge=-1e3, le=1e3
    )
    y_m: float | None = Field(None, description="Position of its centre along y.", ge=-1e3, le=1e3)
    angle_deg: float | None = Field(
        None, description="How far the section is turned from x, anticlockwise.", ge=-360, le=360
    )
    is_round: bool | None = Field(None, description="The column is round. Give its diameter as both sizes.")
    from_member: str | None = Field(
        None, description="The column or wall where a beam starts.", max_length=40
    )
    to_member: str | None = Field(None, description="The column or wall where a beam ends.", max_length=40)
    bars: str | None = Field(
        None,
        description="A column's bars or a beam's top bars, as 8Ø14. A wall's, as Ø10/250.",
        max_length=60,
    )
    bottom_bars: str | None = Field(None, description="A beam's bottom bars at its ends.", max_length=60)
    ties: str | None = Field(
        None, description="Ties in mm, as Ø8/200, or Ø8/200/100 with end zones.", max_length=60
    )
