import type { SensorDialog } from "./sampling";

/** Shows one page of the dialog at a time, and marks the tabs that have a problem. */
export function addTabs(dialog: SensorDialog): void {
  const pages = dialog.form.find("[data-tab]").toArray();
  const idOf = (page: HTMLElement): string => `rm3100-tab-${page.dataset.tab}`;
  const tabs = RED.tabs.create({
    id: "rm3100-tabs",
    onchange: ({ id }) =>
      pages.forEach((page) => {
        page.hidden = idOf(page) !== id;
      }),
  });
  for (const page of pages) tabs.addTab({ id: idOf(page), label: dialog.node._(`tab.${page.dataset.tab}`) });
  const observer = new ResizeObserver(() => requestAnimationFrame(() => tabs.resize()));
  observer.observe(dialog.form[0]);
  dialog.onClose(() => observer.disconnect());
  dialog.onChange(() => {
    for (const page of pages) {
      const problems = $(page).find(".rm3100-problem:not(:empty)");
      $(`#rm3100-tabs a[href="#${idOf(page)}"]`).toggleClass("rm3100-troubled", problems.length > 0);
      problems.closest("details").prop("open", true);
    }
  });
}
