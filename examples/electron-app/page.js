window.beanhost.onEvent(async (event) => {
  const item = document.createElement('li');
  item.textContent = `${event.type} ${event.plugin ?? ''}`;
  document.getElementById('events').append(item);

  if (event.type === 'context.refreshed') {
    document.getElementById('preview').textContent = await window.beanhost.runCommand('editor#preview');
  }
});
