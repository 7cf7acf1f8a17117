// Wide tables, formulas and code scroll inside their own box, so the keyboard must reach them.
window.addEventListener("load", () => {
  const mark = () =>
    document.querySelectorAll("article :is(pre, div, table)").forEach(box => {
      const scrolls = /auto|scroll/.test(getComputedStyle(box).overflowX);
      if (scrolls && box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    });
  Promise.resolve(window.MathJax?.startup?.promise).then(mark);
  window.addEventListener("resize", mark);
  document.addEventListener("toggle", mark, true);
});
