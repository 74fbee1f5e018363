// Runs sandboxed, so it may require nothing but `electron`.
import { contextBridge, ipcRenderer } from 'electron';
import type { Push, Transport } from '../workbench/protocol';
import { PUSH_CHANNEL, REQUEST_CHANNEL } from './channels';

const transport: Transport = {
  request: (method, ...args) => ipcRenderer.invoke(REQUEST_CHANNEL, method, args),
  onPush(listener) {
    const forward = (_: unknown, push: Push): void => listener(push);
    ipcRenderer.on(PUSH_CHANNEL, forward);
    return () => void ipcRenderer.off(PUSH_CHANNEL, forward);
  },
};

contextBridge.exposeInMainWorld('beanhost', transport);
