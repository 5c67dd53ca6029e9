"""axe-core's check of contrast, which is most of its time, for text in a look that has not passed it yet."""

# Level AA in the light, and AAA in the dark. With no lower threshold, the stricter rule does the other's work too.
_RULES = {"light": "color-contrast", "dark": "color-contrast-enhanced"}
_RUN = """async ([rule, passed]) => {
    const paint = (one) => {
        const { backgroundColor, backgroundImage, opacity, filter, mixBlendMode } = getComputedStyle(one);
        return [backgroundColor, backgroundImage, opacity, filter, mixBlendMode].join();
    };
    const clear = "rgba(0, 0, 0, 0),none,1,none,normal";
    const all = [...document.querySelectorAll("*")].map((one) => [one, one.getBoundingClientRect()]);
    const painted = all.map(([one, box]) => [one, box, paint(one)]).filter((layer) => layer[2] !== clear);
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const holds = (a, b) => a.left <= b.left && b.right <= a.right && a.top <= b.top && b.bottom <= a.bottom;
    const hasText = (one) => one.matches("input, select, textarea")
        || [...one.childNodes].some((child) => child.nodeType === Node.TEXT_NODE && child.data.trim());

    // A look is the text's own style, and all that is painted around it, under it or over it.
    const known = new Set(passed.split("\\n")), looks = new Map();
    for (const [one, box] of all.filter(([one]) => hasText(one) && one.getClientRects().length)) {
        const { color, webkitTextFillColor, fontSize, fontWeight, textShadow } = getComputedStyle(one);
        const layers = painted
            .filter(([layer, area]) => layer.contains(one) || meet(area, box))
            .map(([layer, area, how]) => [how, layer.contains(one), holds(area, box)]);
        const look = [rule, color, webkitTextFillColor, fontSize, fontWeight, textShadow, layers].join();
        if (!known.has(look)) looks.set(one, look);
    }
    if (!looks.size) return [[], []];
    const contrastRatio = { normal: { minThreshold: 0 }, large: { minThreshold: 0 } };
    const checks = { "color-contrast-enhanced": { options: { contrastRatio } } };
    const found = await axe.run([...looks.keys()], { runOnly: [rule], checks, elementRef: true, selectors: false });
    const nodes = (results) => results.flatMap((one) => one.nodes);
    return [
        nodes(found.violations).map((node) => `${rule}: ${node.html} ${node.failureSummary}`),
        nodes(found.passes)
            .filter((node) => node.any.some((check) => check.data?.contrastRatio))
            .flatMap((node) => looks.get(node.element) ?? []),
    ];
}"""
_passed = set()


async def faint_text(page, scheme: str) -> list[str]:
    findings, looks = await page.evaluate(_RUN, [_RULES[scheme], "\n".join(_passed)])
    if not findings:
        _passed.update(looks)
    return findings
