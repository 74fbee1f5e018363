const { join } = require('node:path');
const { app, BrowserWindow } = require('electron');
const { attachHost } = require('beanhost/electron');
const { PluginHost } = require('beanhost/host');

const host = new PluginHost({
  home: join(app.getPath('userData'), 'home'), // people drop their plugins in home/plugins
  bundled: join(__dirname, 'plugins'), // the plugins that come with the app
  scan: [join(__dirname, 'src')], // the app's own beans
  modules: { jotter: join(__dirname, 'src', 'api.ts') }, // what plugins import as 'jotter'
  watch: true,
});
const attached = attachHost(host);

app.whenReady().then(() => {
  const window = new BrowserWindow();
  attached.connect(window);
  return Promise.all([window.loadFile(join(__dirname, 'index.html')), host.start()]);
});
