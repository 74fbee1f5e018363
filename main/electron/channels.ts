export const REQUEST_CHANNEL = 'beanhost:request';
export const PUSH_CHANNEL = 'beanhost:push';
