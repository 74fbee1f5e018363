import type { ClassMetadata, FieldMetadata, MethodMetadata } from 'beanhost';
import { Scheduled } from './scheduled';

export type Member = FieldMetadata | MethodMetadata;

export function scheduledMembers(type: ClassMetadata): Member[] {
  return [...type.getAnnotatedMethods(Scheduled), ...type.getAnnotatedFields(Scheduled)];
}
