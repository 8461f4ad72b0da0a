"""The result in plain words: which is best, which cannot be told from it, on how much evidence."""

from lsbench.analysis.compare import Analysis
from lsbench.analysis.deviation import NEW_BEST, UNDER_BOUND
from lsbench.analysis.wording import counted, listed, p_value, rounded

_FEW_INSTANCES = 10
_MOST_NAMED = 3
_MOST_ASIDES = 4


def plain_answer(analysis: Analysis) -> list[str]:
    """Short paragraphs. The first is the verdict."""
    if analysis.compared.empty:
        return ["No run gave a result, so there is nothing to compare."]
    paragraphs = [
        _verdict(analysis),
        _evidence(analysis),
        _influences(analysis),
        _second_opinions(analysis),
        _outsiders(analysis),
        _warnings(analysis),
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _verdict(analysis: Analysis) -> list[str]:
    table = analysis.compared.set_index("name")
    leader, mean = table.index[0], table["mean_rpd"].iloc[0]
    if len(table) == 1:
        score = "" if analysis.block.empty else f" Its mean RPD is {rounded(mean)}%."
        return [f"There is no other algorithm to compare {leader} with on its instances.{score}"]
    if (table["wins"] == table["instances"]).all():
        return [f"All tie: {listed(table.index)} did equally well on every instance."]
    if analysis.block.empty:
        rank = table["mean_rank"].iloc[0]
        return [
            f"{leader} has the best mean rank, {rank:.2f}. RPD is undefined on these instances."
        ]

    leaders = table.index[(table["mean_rpd"] - mean).abs() <= 1e-9 * abs(mean)]
    verb = "has" if len(leaders) == 1 else "share"
    lead = f"{listed(leaders)} {verb} the lowest mean RPD, {rounded(mean)}%"
    if analysis.mean_tests is None:
        return [f"{lead}, but no test can say whether that is more than chance."]
    if not analysis.mean_tests.significant:
        return [f"No algorithm is shown to be best. {lead}, but the differences may be chance."]

    pairs = analysis.mean_pairs[analysis.mean_pairs["first"] == leader]
    worse, alike = pairs["second"][pairs["lsd_differ"]], pairs["second"][~pairs["lsd_differ"]]
    if alike.empty:
        runner_up = f"{table.index[1]}, at {rounded(table['mean_rpd'].iloc[1])}%"
        rivals = runner_up if len(table) == 2 else f"every other algorithm; next is {runner_up}"
        return [f"{leader} is best, with a mean RPD of {rounded(mean)}%.", f"It beats {rivals}."]
    sentences = [f"{lead}."]
    if len(close := alike[~alike.isin(leaders)]):
        them = "it" if len(leaders) == 1 else "them"
        sentences.append(f"{listed(close)} cannot be told from {them}.")
    if len(worse):
        rest = listed(worse) if len(worse) <= _MOST_NAMED else f"The other {len(worse):,}"
        sentences.append(f"{rest} {'is' if len(worse) == 1 else 'are'} worse.")
    return sentences


def _evidence(analysis: Analysis) -> list[str]:
    table, runs, block = analysis.compared, analysis.runs, analysis.block
    shared = len(block) or int(table["instances"].iloc[0])
    used = runs["name"].isin(table["name"]) & runs["objective"].notna()
    if len(block):
        used &= runs["instance"].isin(block.index)
    total = len(analysis.instances)
    scope = counted(total, "instance") if shared == total else f"{shared:,} of {total:,} instances"
    sentence = f"This rests on {counted(int(used.sum()), 'run')} on {scope}"
    tests = analysis.mean_tests
    if tests is None:
        return [f"{sentence}."]
    model = tests.model
    f, p = model.f_test()
    anova = f"F({len(table) - 1}, {model.df_error}) = {f:.2f}, {p_value(p)}"
    sentences = [f"{sentence} (ANOVA: {anova})."]
    level = f"at the {100 * analysis.alpha:g}% level"
    if tests.significant:
        sentences.append(f"Means {rounded(tests.lsd)} points apart differ {level} (Fisher's LSD).")
    else:
        sentences.append(f"A gap under about {rounded(tests.lsd)} points would not show {level}.")
    if shared == 1:
        sentences.append("One instance says nothing about others.")
    elif shared < _FEW_INSTANCES:
        sentences.append("So few instances are thin evidence.")
    return sentences


def _influences(analysis: Analysis) -> list[str]:
    """Which settings matter, and whether the verdict holds at every size."""
    if analysis.mean_tests is None:
        return []
    sentences = []
    anova = analysis.anova
    settings = anova[anova["source"].isin(analysis.levels.columns[1:])]
    matters = settings["p"] < analysis.alpha
    if matters.any():
        sentences.append(f"Mean RPD changes with {listed(settings['source'][matters])}.")
    if not matters.all():
        sentences.append(f"No overall effect shows for {listed(settings['source'][~matters])}.")
    # Only the first property is asked, as each further one would be a chance of a false alarm.
    if (
        len(analysis.property_anova)
        and (p := analysis.property_anova["p"].iloc[1]) < analysis.alpha
    ):
        size = analysis.property_anova["source"].iloc[0].replace("_", " ")
        sentences.append(f"The gaps between algorithms change with {size} ({p_value(p)}).")
    return sentences


def _second_opinions(analysis: Analysis) -> list[str]:
    sentences = []
    leader, means, ranks = (
        analysis.compared["name"].iloc[0],
        analysis.mean_tests,
        analysis.rank_tests,
    )
    if means:
        pairs = analysis.mean_pairs[analysis.mean_pairs["first"] == leader]
        if len(doubted := pairs["second"][pairs["lsd_differ"] & ~pairs["tukey_differ"]]):
            sentences.append(
                f"Tukey's test, which allows for the number of pairs, cannot tell "
                f"{listed(doubted)} from {leader}."
            )
    if len(analysis.block) > 1 and ranks and len(ranks.mean_ranks) == 2:
        # For two algorithms, Friedman's p-value is a rough one where Wilcoxon's is exact.
        pair = analysis.wilcoxon.iloc[0]
        sentences.append(
            f"{leader} is ahead on {counted(pair['better'], 'instance')} and behind on "
            f"{pair['worse']:,} (Wilcoxon's rank test: {p_value(pair['p'])})."
        )
    elif ranks:
        friedman, first = f"Friedman's rank test ({p_value(ranks.p)})", ranks.mean_ranks.index[0]
        if ranks.p >= analysis.alpha:
            sentences.append(f"{friedman} finds no difference.")
        else:
            alike = analysis.holm["second"][~analysis.holm["holm_differ"]]
            holm = (
                f"cannot tell {listed(alike)} from it" if len(alike) else "sets it above the rest"
            )
            sentences.append(f"{friedman} puts {first} first, and Holm's test {holm}.")
    if means:
        checks = analysis.residual_checks
        if len(doubtful := checks["assumption"][checks["outcome"] == "doubtful"]):
            advice = ", so give weight to the rank tests" if ranks else ""
            sentences.append(f"The residuals cast doubt on the ANOVA's {listed(doubtful)}{advice}.")
    return sentences


def _outsiders(analysis: Analysis) -> list[str]:
    """How the treatments outside the main comparison did against its leader, where they met."""
    table, rpd = analysis.algorithms, analysis.by_instance
    leader = table["name"].iloc[0]
    outsiders = table["name"][~table["compared"] & (table["instances"] > 0)]
    sentences = []
    for name in outsiders[:_MOST_ASIDES]:
        shared = rpd[[name, leader]].dropna()
        if shared.empty:
            sentences.append(f"{name} shares no instance with {leader}.")
        else:
            own, other = map(rounded, shared.mean())
            sentences.append(
                f"{name} is judged apart, on the {counted(len(shared), 'instance')} that it "
                f"shares with {leader}: its mean RPD there is {own}% against {other}%."
            )
    if len(outsiders) > _MOST_ASIDES:
        sentences.append(f"Also apart: {listed(outsiders[_MOST_ASIDES:])}.")
    return sentences


def _warnings(analysis: Analysis) -> list[str]:
    sentences = []
    if failed := int(analysis.algorithms["failed"].sum()):
        sentences.append(f"{counted(failed, 'run')} gave no result.")
    flags = analysis.instances["flag"]
    if len(records := flags.index[flags.str.contains(NEW_BEST)]):
        sentences.append(f"There is a new best value on {listed(records)}.")
    if len(faults := flags.index[flags.str.contains(UNDER_BOUND)]):
        sentences.append(f"Check {listed(faults)}: a value there is under the lower bound.")
    return sentences
