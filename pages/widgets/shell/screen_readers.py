"""Keep markup from screen readers.

Streamlit draws a label as Markdown, but gives its source to a screen reader, which spells out the
escapes of `literal` and any colour. It has no setting for that, so the page mends these names.
"""

import streamlit as st

_SCRIPT = r"""<script>
window.plainLabels ??= new MutationObserver(() => {
  for (const each of document.querySelectorAll("[aria-label*='\\\\'], [aria-label*=':gray[']")) {
    const source = each.ariaLabel;
    if (source === each.dataset.plain) continue;
    const plain = source.replace(/:gray\[(.*)\]$/, "$1").replace(/\\([^\sA-Za-z0-9])/g, "$1");
    each.ariaLabel = each.dataset.plain = plain;
  }
});
window.plainLabels.observe(
  document.body, { subtree: true, childList: true, attributeFilter: ["aria-label"] });
</script>"""
# These buttons show only an icon, and have their words for a screen reader.
_STYLE = """<style>
    :is([class*=st-key-remove], .st-key-languages) button:has([data-testid=stIconMaterial])
    [data-testid=stMarkdownContainer] {
        position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%)
    }
</style>"""


def plain_labels() -> None:
    """Give every field and button a name in plain words."""
    st.html(_STYLE)
    st.sidebar.html(_SCRIPT, unsafe_allow_javascript=True)
