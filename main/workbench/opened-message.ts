/** The desktop app prints this once its window is up, which tells the command that started it that Electron works here. */
export const OPENED_MESSAGE = 'beanhost is open.';
