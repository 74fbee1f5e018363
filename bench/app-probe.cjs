// Runs in Electron. Opens the real app, or with --empty a window with one word in it, prints when things happened, and quits.
const { join } = require('node:path');
const { app, BrowserWindow } = require('electron');

const isEmpty = process.argv.includes('--empty');

/** These two run in the page, and give milliseconds since 1970. */
function firstPaint() {
  return new Promise((resolve) => {
    new PerformanceObserver((list) => {
      for (const { startTime } of list.getEntriesByName('first-contentful-paint')) resolve(performance.timeOrigin + startTime);
    }).observe({ type: 'paint', buffered: true });
  });
}

function pluginsListed() {
  const isListed = () => document.querySelector('main .list-row') && !document.querySelector('progress');
  return new Promise((resolve) => {
    const look = () => (isListed() ? resolve(Date.now()) : requestAnimationFrame(look));
    look();
  });
}

async function observe(contents) {
  const inPage = (code) => contents.executeJavaScript(`(${code})()`);
  const [paintedAt, listedAt] = await Promise.all([inPage(firstPaint), isEmpty ? undefined : inPage(pluginsListed)]);
  const states = isEmpty ? [] : await inPage(async () => (await window.beanhost.request('report')).value.plugins.map(({ state }) => state));
  console.log(`PROBE ${JSON.stringify({ paintedAt, listedAt, states })}`);
  app.quit();
}

app.once('web-contents-created', (_, contents) => contents.once('did-finish-load', () => observe(contents)));

if (isEmpty) {
  app.setPath('userData', process.argv.find((argument) => argument.startsWith('--home=')).slice('--home='.length));
  app.whenReady().then(() => new BrowserWindow({ width: 1280, height: 800 }).loadFile(join(__dirname, 'empty.html')));
} else {
  require('../out/main/index.js');
}
